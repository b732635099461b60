// The interface that Node.js and browsers share.

import type { FileSource, Output, WebReadable, WebWritable } from './host.js';

/** A string stands for its UTF-8 bytes. */
export type Input = string | ArrayBufferView | ArrayBufferLike;

// Web APIs refuse memory that may be shared. Written as the type of a method, `Uint8Array<ArrayBuffer>`
// and its kin also compile before TypeScript 5.7, where they take no argument.
type Unshared<View extends { slice(): unknown }> = ReturnType<View['slice']>;

/** Each call ignores the options that are not for it. A name that no call knows gets a warning. */
export interface Options {
  /** `NAME[:key=value,...]`. The default is the dictionary's model, or else `balanced`. */
  model?: string;
  /** Without `model`: 0 is `turbo`, 1 to 3 `fast`, 4 to 6 `balanced`, 7 to 22 `max`, and -1 the default. */
  level?: number;
  /** The most segments to work on at once: 1 by default, 0 for one a core. The bytes never depend on it. */
  threads?: number;
  /** Primes the model. Given as its saved bytes, it is loaded for each call. */
  dictionary?: Dictionary | Exclude<Input, string>;
  /** An earlier version of the content, which makes the frame a patch. Decompressing needs the same one. */
  reference?: Reference | Input;
  /** Decodes what has been coded, and fails unless that is the input. */
  verify?: boolean;
  /** The most bytes that decoding may allocate. The default is 2 GiB. */
  memoryLimit?: number;
  /** The most bytes that decoding may produce: for a stream, in total. */
  maxOutputLength?: number;
  /** Another name for `maxOutputLength`. The lower of the two holds. */
  maxOutput?: number;
  /** Stops an asynchronous call or a stream with an `AbortError`. */
  signal?: AbortSignal;
}

export interface CodingOptions extends Options {
  /** The most bytes in a chunk of output. The default is 64 KiB. */
  chunkSize?: number;
}

/** What a `signal` stops a call with. Its `cause` is the signal's reason. */
export interface AbortError extends Error {
  name: 'AbortError';
  code: 'ABORT_ERR';
}

export type Callback = (error: CtxcompError | AbortError | null, result: Output) => void;

export type ErrorCode =
  | 'ERR_CTXCOMP_NOT_CTXCOMP'
  | 'ERR_CTXCOMP_UNSUPPORTED'
  | 'ERR_CTXCOMP_CORRUPT'
  | 'ERR_CTXCOMP_TRUNCATED'
  | 'ERR_CTXCOMP_DICTIONARY'
  | 'ERR_CTXCOMP_REFERENCE'
  | 'ERR_CTXCOMP_MEMORY_LIMIT'
  | 'ERR_BUFFER_TOO_LARGE'
  | 'ERR_CTXCOMP_OUT_OF_MEMORY'
  | 'ERR_CTXCOMP_BAD_OPTION'
  | 'ERR_CTXCOMP_IO'
  | 'ERR_CTXCOMP_MISUSE';

/** Bad data, a bad spec, a limit, or a lack of memory. */
export class CtxcompError extends Error {
  constructor(message: string, code: ErrorCode);
  code: ErrorCode;
}
export { CtxcompError as Error };

export const version: string;
/** What does the work. WebAssembly has one thread, on which asynchronous calls run too. */
export const backend: 'addon' | 'wasm';
/** Makes all input so far decodable, and keeps the model. */
export const FLUSH_BLOCK: 1;
/** Ends a `Compressor`'s frame. */
export const FLUSH_FRAME: 2;

/** Compresses into one frame. */
export function compressSync(data: Input, options?: Options): Output;
/** Decompresses one or more frames. Anything else after them is an error. */
export function decompressSync(data: Input, options?: Options): Output;

/** Like `compressSync`, off the event loop. Leave `data` unchanged until it is done. */
export function compress(data: Input, options?: Options): Promise<Output>;
export function compress(data: Input, callback: Callback): void;
export function compress(data: Input, options: Options | undefined, callback: Callback): void;

/** Like `decompressSync`, off the event loop. Leave `data` unchanged until it is done. */
export function decompress(data: Input, options?: Options): Promise<Output>;
export function decompress(data: Input, callback: Callback): void;
export function decompress(data: Input, options: Options | undefined, callback: Callback): void;

/** A compressed stream, or a file of which only the parts that are needed are read. */
export type Source = Exclude<Input, string> | FileSource;

export interface Member {
  /** Its path as the tar spells it, which may lead anywhere. U+FFFD stands for what is not UTF-8. */
  name: string;
  /** The bytes of a name that has U+FFFD. Ask for such a member by them. */
  rawName?: Uint8Array;
  kind: 'file' | 'hard link' | 'symlink' | 'folder' | 'sparse file' | 'other';
  size: number;
  /** When it was last modified, in seconds since 1970. */
  time: number;
  /** Where its first header starts in the tar. */
  offset: number;
  /** The name of the member that a hard link links to. */
  target?: string;
}

/** The members of a compressed tar, and none for other content. Without `index=on`, all is decoded. */
export function members(source: Source, options?: Options): Member[];
export function membersAsync(source: Source, options?: Options): Promise<Member[]>;

/** The content of a file in a compressed tar, or of the one that a hard link links to. */
export function readMember(source: Source, name: Input, options?: Options): Output;
export function readMemberAsync(source: Source, name: Input, options?: Options): Promise<Output>;

/** A tar of these members, of all under these folders, and of the targets of their hard links. */
export function tarOfMembers(
  source: Source,
  names: Iterable<Input> | Input,
  options?: Options,
): Output;
export function tarOfMembersAsync(
  source: Source,
  names: Iterable<Input> | Input,
  options?: Options,
): Promise<Output>;

/** At most `length` bytes of the content, by default all, from `start` on. A negative one counts from the end. */
export function readRange(
  source: Source,
  start: number,
  length?: number,
  options?: Options,
): Output;
export function readRangeAsync(
  source: Source,
  start: number,
  length?: number,
  options?: Options,
): Promise<Output>;

export interface Recovery {
  /** All that passed its checksum, each byte at its offset, with zeros for what is lost. */
  content: Output;
  /** An empty range marks a place where an unknown amount is missing, such as a truncated end. */
  lost: [start: number, end: number][];
  /** The names of a tar's members that reach into `lost`, as far as a sound index knows them. */
  touched: string[];
}

/** Decompresses all that is sound in a damaged or truncated stream. */
export function recover(data: Input, options?: Options): Recovery;
export function recoverAsync(data: Input, options?: Options): Promise<Recovery>;

export interface Scrub {
  /** Whether every check has passed. */
  sound: boolean;
  /** The ranges of the stream in which the damage lies. */
  damaged: [start: number, end: number][];
  /** The ranges of the content that `recover` may lose. */
  lost: [start: number, end: number][];
  /** The names of a tar's members that reach into `lost`, as far as a sound index knows them. */
  touched: string[];
  /** Whether there is damage, and `repair` can mend all of it. */
  repairable: boolean;
  /** The bytes of parity that are left for further damage, or null if there is no parity. */
  margin: number | null;
}

/** Checks the stored bytes of a stream. Only frames of formats 1 and 2 are decoded. */
export function scrub(data: Input, options?: Options): Scrub;
export function scrubAsync(data: Input, options?: Options): Promise<Scrub>;

/** Gives a damaged stream as it was written, or throws if its parity cannot mend it. */
export function repair(data: Input, options?: Options): Output;
export function repairAsync(data: Input, options?: Options): Promise<Output>;

export interface ParityOptions extends Options {
  /** From 1 to 100. The default is 5. */
  percent?: number;
}

/** Gives a stream of any format with parity after it. To compress with parity, use the key `parity`. */
export function addParity(data: Input, options?: ParityOptions): Output;
export function addParityAsync(data: Input, options?: ParityOptions): Promise<Output>;

declare class CodingPair {
  constructor(options?: CodingOptions);
  readonly readable: WebReadable<Unshared<Uint8Array>>;
  readonly writable: WebWritable<Input>;
}
export class CompressionStream extends CodingPair {}
export class DecompressionStream extends CodingPair {}

/** Compresses one frame synchronously, a piece at a time. */
export class Compressor {
  constructor(options?: Options);
  /** Returns the output that is ready, which may be none. */
  compress(data: Input): Output;
  /** Returns the remaining output. It ends the frame unless `mode` is `FLUSH_BLOCK`. */
  flush(mode?: typeof FLUSH_BLOCK | typeof FLUSH_FRAME): Output;
  /** Frees the model of a frame that will not be finished. */
  close(): void;
}

/** Decompresses one frame synchronously, a piece at a time. */
export class Decompressor {
  constructor(options?: Options);
  /** Returns at most `maxLength` bytes, and keeps the input that it has not used yet. */
  decompress(data: Input, maxLength?: number): Output;
  /** Whether the frame has ended. If the input ends before that, it is truncated. */
  readonly eof: boolean;
  /** False while a call with no input can still give output. */
  readonly needsInput: boolean;
  /** What followed the frame. */
  readonly unusedData: Output;
  /** Frees the model of a frame that will not be finished. */
  close(): void;
}

/** Compresses whole numbers below 2³² with a PPM model: by default `ppmc`. */
export function compressSymbols(symbols: Iterable<number>, options?: Options): Output;
export function compressSymbolsAsync(symbols: Iterable<number>, options?: Options): Promise<Output>;
/** `maxOutputLength` is in bytes, four to a symbol. */
export function decompressSymbols(data: Input, options?: Options): Unshared<Uint32Array>;
export function decompressSymbolsAsync(
  data: Input,
  options?: Options,
): Promise<Unshared<Uint32Array>>;

/** Many samples, or one. */
export type Samples = Iterable<Input> | Input;

export interface TrainOptions extends Options {
  /** The most content to keep. The default is `Dictionary.DEFAULT_MAX_SIZE`. */
  maxSize?: number;
}

/** An earlier version that serves many patches. It is copied, decoded and indexed only once. */
export class Reference {
  /** A compressed `version` stands for its content, and each patch applies to what is before it. */
  constructor(version: Input, ...patches: Input[]);
  /** Frees it without waiting for garbage collection. Work that has started carries on. */
  close(): void;
}

/** Sample content, and the model that it primes. The first message or score does the priming. */
export class Dictionary {
  static readonly DEFAULT_MAX_SIZE: number;
  static readonly DEFAULT_MAX_MESSAGE: number;
  /** If the samples are larger than `maxSize`, it keeps the parts that say most about the rest. */
  static train(samples: Samples, options?: TrainOptions): Dictionary;
  static trainAsync(samples: Samples, options?: TrainOptions): Promise<Dictionary>;
  /** Loads what `toBytes` saved. Its models stay within `memoryLimit`. */
  constructor(saved: Input, options?: Options);
  /** The number by which a frame names it. */
  readonly id: number;
  /** The spec that it was trained for. */
  readonly model: string;
  /** A copy of what the model learns. */
  readonly content: Output;
  toBytes(): Output;
  /** Compresses one record alone, with no frame, length or checksum. */
  compressMessage(data: Input): Output;
  compressMessageAsync(data: Input, options?: Options): Promise<Output>;
  /** A damaged message gives an error or wrong content. `maxOutputLength` is `DEFAULT_MAX_MESSAGE` unless set. */
  decompressMessage(message: Input, options?: Options): Output;
  decompressMessageAsync(message: Input, options?: Options): Promise<Output>;
  /** The ideal length of `data` as a message, in bits. */
  score(data: Input): number;
  scoreAsync(data: Input, options?: Options): Promise<number>;
  /** The bits of each byte. They add up to `score`. */
  scoreBytes(data: Input): Unshared<Float32Array>;
  scoreBytesAsync(data: Input, options?: Options): Promise<Unshared<Float32Array>>;
  /** Frees its models without waiting for garbage collection. It cannot be used afterwards. */
  close(): void;
}

/** The ideal length of `data` in bits, without framing. */
export function score(data: Input, options?: Options): number;
export function scoreAsync(data: Input, options?: Options): Promise<number>;
/** The bits of each byte. They add up to `score`. */
export function scoreBytes(data: Input, options?: Options): Unshared<Float32Array>;
export function scoreBytesAsync(data: Input, options?: Options): Promise<Unshared<Float32Array>>;

export type Labelled<Label> =
  Readonly<Record<Label & string, Dictionary>> | ReadonlyMap<Label, Dictionary>;

/** Each label with the bits of `data` under its dictionary, the best first. */
export function classify<Label = string>(
  data: Input,
  dictionaries: Labelled<Label>,
): [Label, number][];
export function classifyAsync<Label = string>(
  data: Input,
  dictionaries: Labelled<Label>,
  options?: Options,
): Promise<[Label, number][]>;

export interface TunedContext {
  /** How far back it looks, rising. */
  offsets: number[];
  /** The bits that it saved on the sampled bytes, less its cost in the header. */
  gainBits: number;
}

export interface TuneProgress {
  /** An estimate from 0 to 1 that never falls. The last report has 1. */
  fraction: number;
  /** The context that was chosen just now, if one was. */
  chosen?: TunedContext;
}

export interface TuneOptions extends Options {
  /** What it throws stops the search and is passed on. */
  onProgress?: (progress: TuneProgress) => void;
}

export interface Tuning {
  /** `exe` with the chosen contexts: a value for the `model` option. */
  spec: string;
  /** In the order in which they were chosen. */
  contexts: TunedContext[];
  /** The offsets that the best-fitting single context tree uses. */
  treeOffsets: number[];
  /** How many bytes of the samples the search looked at. */
  sampledBytes: number;
  /** Their description length with the chosen contexts. */
  bits: number;
  /** The same with the contexts of the `model` option, or else with those that `exe` has by default. */
  baselineBits: number;
}

/** Chooses the contexts of `exe` that fit the samples. */
export function tune(samples: Samples, options?: TuneOptions): Tuning;
export function tuneAsync(samples: Samples, options?: TuneOptions): Promise<Tuning>;

export interface ModelInfo {
  name: string;
  /** The number that stands for the model in a frame. */
  id: number;
  summary: string;
  /** Its options, with their range in words and their default as a spec writes it. */
  keys: { name: string; summary: string; values: string; default: string }[];
}

/** The catalogue, the default first. */
export function models(): ModelInfo[];
/** An upper bound on the bytes that one thread allocates for a spec, without a dictionary. */
export function memoryNeeded(model?: string): number;
/** The most bytes that compressing `length` bytes can give. */
export function compressBound(length: number, model?: string): number;

// Without this, a declaration file exports even what is not marked.
export {};
