// What only Node.js has. The rest of the interface is in shared.d.ts.

/// <reference types="node" />

import type { PathLike } from 'node:fs';
import { Readable, Transform, Writable } from 'node:stream';
import type { CodingOptions } from './shared.js';

export * from './shared.js';

export interface StreamOptions extends CodingOptions {
  /** `FLUSH_BLOCK` flushes after every write. */
  flush?: number;
  highWaterMark?: number;
  readableHighWaterMark?: number;
  writableHighWaterMark?: number;
}

declare class CodingStream extends Transform {
  constructor(options?: StreamOptions);
  /** How many bytes of input have been handed to the coder. */
  readonly bytesWritten: number;
  /** Makes all that has been written decodable. Every `kind` means `FLUSH_BLOCK`. */
  flush(callback?: (error?: Error | null) => void): void;
  flush(kind: number, callback?: (error?: Error | null) => void): void;
  /** Drops unfinished work and frees the model. */
  close(callback?: () => void): void;
}
export class Compress extends CodingStream {}
export class Decompress extends CodingStream {}
export function createCompress(options?: StreamOptions): Compress;
export function createDecompress(options?: StreamOptions): Decompress;

export interface FileOptions extends StreamOptions {
  /** With `'a'`, closes the sound part of a truncated file, which is otherwise refused. */
  recover?: boolean;
}

/** Reads a compressed file's content. */
export function open(path: PathLike, flags?: 'r', options?: StreamOptions): Readable;
/** Writes a frame to a file. `finish` comes when the file is closed. */
export function open(
  path: PathLike,
  flags: 'w' | 'wx' | 'a' | 'ax',
  options?: FileOptions,
): Writable;

// Without this, a declaration file exports even what is not marked.
export {};
