// The public names in a browser: those of node/lib/index.js that need no Node stream and no file.
// The module comes first, since the other files call it as they load.
import './load.mjs';
import { checkFunction } from '../../node/lib/arguments.js';
import { listen } from './instance.js';

export {
  members,
  membersAsync,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  tarOfMembers,
  tarOfMembersAsync,
} from '../../node/lib/archive.js';
export { FLUSH_BLOCK, FLUSH_FRAME } from '../../node/lib/arguments.js';
export { backend, compressBound, memoryNeeded, models, version } from '../../node/lib/catalogue.js';
export { Dictionary } from '../../node/lib/dictionary.js';
export { CtxcompError, CtxcompError as Error } from '../../node/lib/errors.js';
export { Compressor, Decompressor } from '../../node/lib/incremental.js';
export { compress, compressSync, decompress, decompressSync } from '../../node/lib/oneshot.js';
export {
  addParity,
  addParityAsync,
  repair,
  repairAsync,
  scrub,
  scrubAsync,
} from '../../node/lib/parity.js';
export { recover, recoverAsync } from '../../node/lib/recovery.js';
export { Reference } from '../../node/lib/reference.js';
export {
  classify,
  classifyAsync,
  score,
  scoreAsync,
  scoreBytes,
  scoreBytesAsync,
} from '../../node/lib/scoring.js';
export {
  compressSymbols,
  compressSymbolsAsync,
  decompressSymbols,
  decompressSymbolsAsync,
} from '../../node/lib/symbols.js';
export { tune, tuneAsync } from '../../node/lib/tune.js';
export { CompressionStream, DecompressionStream } from '../../node/lib/web.js';

/** @param {(length: number) => void} [listener] */
export function setProgressListener(listener) {
  if (listener !== undefined) checkFunction(listener, 'listener');
  listen(listener);
}
