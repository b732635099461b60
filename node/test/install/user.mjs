// Compresses the first file into the second, from an ES module.
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createCompress } from 'ctxcomp';

const [source, target] = process.argv.slice(2);
await pipeline(createReadStream(source), createCompress(), createWriteStream(target));
