// Only compiled: what the package gives must fit the Web's types, and still fit Node's.
import { Duplex, Readable } from 'node:stream';
import * as ctxcomp from 'ctxcomp';

const packed = new Blob(['text']).stream().pipeThrough(new ctxcomp.CompressionStream());
new Response(packed.pipeThrough(new ctxcomp.DecompressionStream()));
new Response(new ctxcomp.CompressionStream().readable);
new Response(ctxcomp.compressSync('text'));
new Response(await ctxcomp.compress('text'));
new Blob([new ctxcomp.Compressor().flush(), ctxcomp.scoreBytes('text')]);

Readable.fromWeb(new ctxcomp.CompressionStream().readable);
Readable.toWeb(Readable.from(['text'])).pipeThrough(new ctxcomp.CompressionStream());
Duplex.fromWeb(new ctxcomp.DecompressionStream());
