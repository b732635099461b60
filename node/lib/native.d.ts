// What the addon in node/src exports. A call that is given a `Stop` runs on the thread pool.

import type { ModelInfo } from '../types/index.js';

export interface Settings {
  model?: string;
  threads?: number;
  memoryLimit?: number;
  maxOutputLength?: number;
}

export interface Stop {
  request(): void;
}

export interface Call<Input, Result> {
  (input: Input, settings: Settings, stop: Stop): Promise<Result>;
  (input: Input, settings: Settings): Result;
}

export type Kind = 'encoder' | 'decoder' | 'concatenated';
export type Pulled = [bytes: Buffer, status: 'more' | 'input' | 'end'];

export interface Coder {
  push(input: Uint8Array): number;
  flush(): void;
  finish(): void;
  pull(capacity: number): Pulled;
  pullAsync(capacity: number): Promise<Pulled>;
  close(): void;
}

export interface Addon {
  Stop: new () => Stop;
  Coder: new (kind: Kind, settings: Settings, stop?: Stop) => Coder;
  compress: Call<Uint8Array, Buffer>;
  decompress: Call<Uint8Array, Buffer>;
  models(): ModelInfo[];
  version(): string;
  memoryNeeded(model?: string): number;
  compressBound(length: number, model?: string): number;
}
