// The types that differ between Node.js and browsers, for browsers.

export type Output = ReturnType<Uint8Array['slice']>;
/** Only a worker can read one. */
export type FileSource = Blob;
export type WebReadable<Chunk> = ReadableStream<Chunk>;
export type WebWritable<Chunk> = WritableStream<Chunk>;
