// The public names. They are listed plainly, so that an ES module can import each by name.
'use strict';

const addon = require('./addon.js');
const { FLUSH_BLOCK, FLUSH_FRAME, wholeNumber } = require('./arguments.js');
const { Dictionary } = require('./dictionary.js');
const { CtxcompError, guarded } = require('./errors.js');
const { open } = require('./file.js');
const { Compressor, Decompressor } = require('./incremental.js');
const { compress, compressSync, decompress, decompressSync } = require('./oneshot.js');
const { modelOf } = require('./options.js');
const { recover, recoverAsync } = require('./recovery.js');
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

const version = addon.version();
const models = () => addon.models();

/** @param {string} [model] */
const memoryNeeded = (model) => guarded(() => addon.memoryNeeded(modelOf(model, 'model')));

/** @type {(length: number, model?: string) => number} */
const compressBound = (length, model) =>
  guarded(() => addon.compressBound(wholeNumber(length, 'length'), modelOf(model, 'model')));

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
  memoryNeeded,
  models,
  open,
  recover,
  recoverAsync,
  score,
  scoreAsync,
  scoreBytes,
  scoreBytesAsync,
  tune,
  tuneAsync,
  version,
};
