// The public names. They are listed plainly, so that an ES module can import each by name.
'use strict';

const {
  members,
  membersAsync,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  tarOfMembers,
  tarOfMembersAsync,
} = require('./archive.js');
const { FLUSH_BLOCK, FLUSH_FRAME } = require('./arguments.js');
const { backend, compressBound, memoryNeeded, models, version } = require('./catalogue.js');
const { Dictionary } = require('./dictionary.js');
const { CtxcompError } = require('./errors.js');
const { open } = require('./file.js');
const { Compressor, Decompressor } = require('./incremental.js');
const { compress, compressSync, decompress, decompressSync } = require('./oneshot.js');
const {
  addParity,
  addParityAsync,
  repair,
  repairAsync,
  scrub,
  scrubAsync,
} = require('./parity.js');
const { recover, recoverAsync } = require('./recovery.js');
const { Reference } = require('./reference.js');
const {
  classify,
  classifyAsync,
  score,
  scoreAsync,
  scoreBytes,
  scoreBytesAsync,
} = require('./scoring.js');
const {
  compressSymbols,
  compressSymbolsAsync,
  decompressSymbols,
  decompressSymbolsAsync,
} = require('./symbols.js');
const { Compress, Decompress, createCompress, createDecompress } = require('./transform.js');
const { tune, tuneAsync } = require('./tune.js');
const { CompressionStream, DecompressionStream } = require('./web.js');

/** @type {typeof import('../types/index.js')} */
module.exports = {
  Compress,
  CompressionStream,
  Compressor,
  CtxcompError,
  Decompress,
  DecompressionStream,
  Decompressor,
  Dictionary,
  Error: CtxcompError,
  FLUSH_BLOCK,
  FLUSH_FRAME,
  Reference,
  addParity,
  addParityAsync,
  backend,
  classify,
  classifyAsync,
  compress,
  compressBound,
  compressSymbols,
  compressSymbolsAsync,
  compressSync,
  createCompress,
  createDecompress,
  decompress,
  decompressSymbols,
  decompressSymbolsAsync,
  decompressSync,
  members,
  membersAsync,
  memoryNeeded,
  models,
  open,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  recover,
  recoverAsync,
  repair,
  repairAsync,
  score,
  scoreAsync,
  scoreBytes,
  scoreBytesAsync,
  scrub,
  scrubAsync,
  tarOfMembers,
  tarOfMembersAsync,
  tune,
  tuneAsync,
  version,
};
