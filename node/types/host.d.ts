// The types that differ between Node.js and browsers, for Node.js.

/// <reference types="node" />

import type * as web from 'node:stream/web';

/** Written as the type of a method, `Buffer<ArrayBuffer>` also compiles before TypeScript 5.7. */
export type Output = ReturnType<typeof Buffer.alloc>;

/** A file's path. */
export type FileSource = string | URL;

// TypeScript's DOM library and Node's types each declare Web streams, and these are both.
export type WebReadable<Chunk> = web.ReadableStream<Chunk> & ReadableStream<Chunk>;
export type WebWritable<Chunk> = WritableStream<Chunk> & web.WritableStream<Chunk>;
