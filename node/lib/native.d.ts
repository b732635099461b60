// What the addon in node/src exports, and what wasm/lib/backend.js makes of the WebAssembly module.

import type { ModelInfo, Recovery, Scrub, TuneProgress, Tuning } from '../types/index.js';

export interface Settings {
  model?: string;
  dictionary?: Dictionary;
  savedDictionary?: Uint8Array;
  reference?: Uint8Array;
  sharedReference?: Reference;
  threads?: number;
  verify?: boolean;
  memoryLimit?: number;
  maxOutputLength: number;
}

export interface Reference {
  close(): void;
}

/** The bytes of a path in Node.js, and a blob in a browser. */
export type File = Uint8Array | Blob;

/** The arguments of `Request::new` in bindings/src/archive.rs. */
export interface Wanted {
  word: 'members' | 'member' | 'tar' | 'range';
  names: Uint8Array;
  numbers: Float64Array;
}

export interface Stop {
  request(): void;
}

/** May return a promise of its result when it is given a `Stop`. */
export type Call<Inputs extends unknown[], Result> = (
  ...args: [...Inputs, Settings, Stop | undefined]
) => Result;

export interface Dictionary {
  readonly id: number;
  readonly model: string;
  content(): Buffer<ArrayBuffer>;
  toBytes(): Buffer<ArrayBuffer>;
  compressMessage: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  decompressMessage: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  score: Call<[Uint8Array], number>;
  scoreBytes: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  close(): void;
}

export interface Reports {
  take(): TuneProgress[];
}

export type Kind = 'encoder' | 'decoder' | 'concatenated';
export type Pulled = [bytes: Buffer<ArrayBuffer>, status: 'more' | 'input' | 'end'];

export interface Coder {
  push(input: Uint8Array): number;
  flush(): void;
  finish(): void;
  pull(capacity: number): Pulled;
  isBusy(): boolean;
  pullAsync(capacity: number): Promise<Pulled>;
  close(): void;
}

export interface Addon {
  isWasm?: true;
  Stop: new () => Stop;
  Coder: new (kind: Kind, settings: Settings, stop?: Stop) => Coder;
  /** WebAssembly has none. */
  Lock?: new (path: Uint8Array) => { release(): void };
  Reports: new () => Reports;
  compress: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  decompress: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  fetch: Call<[Uint8Array, Wanted], Buffer<ArrayBuffer>>;
  fetchFromFile: Call<[File, Wanted], Buffer<ArrayBuffer>>;
  recover: Call<[Uint8Array], Recovery>;
  scrub: Call<[Uint8Array], Scrub>;
  repair: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  addParity: Call<[Uint8Array, percent: number], Buffer<ArrayBuffer>>;
  planAppend: Call<[path: Uint8Array, repairs: boolean], [keep: number, ending: Buffer] | null>;
  compressSymbols: Call<[Uint32Array], Buffer<ArrayBuffer>>;
  decompressSymbols: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  loadDictionary(saved: Uint8Array, settings: Settings): Dictionary;
  loadReference(links: Uint8Array[]): Reference;
  trainDictionary: Call<[Uint8Array, lengths: Float64Array, maxSize: number], Dictionary>;
  score: Call<[Uint8Array], number>;
  scoreBytes: Call<[Uint8Array], Buffer<ArrayBuffer>>;
  classify: Call<[Uint8Array, Dictionary[]], [index: number, bits: number][]>;
  tune(
    samples: Uint8Array,
    lengths: Float64Array,
    report: (step: TuneProgress) => boolean,
    settings: Settings,
  ): Tuning;
  tuneAsync: Call<[Uint8Array, lengths: Float64Array, Reports], Tuning>;
  defaultMaxSize(): number;
  defaultMaxMessage(): number;
  models(): ModelInfo[];
  version(): string;
  maxLevel(): number;
  levelModel(level: number): string;
  memoryNeeded(model?: string): number;
  compressBound(length: number, model?: string): number;
}
