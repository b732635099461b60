// The WebAssembly module in the shape of the addon, so that node/lib serves both. Calls other than
// those of coder.js do all their work at once, even when they are given a `Stop`.
'use strict';

const { Coder, Stop, listed, whole } = require('./coder.js');
const { Handle, call } = require('./instance.js');
const { fetchFrom, partsOfBlob, partsOfBytes } = require('./parts.js');

/** @typedef {import('../../node/lib/native.js').Addon} Addon */
/** @typedef {import('../../node/lib/native.js').Settings} Settings */
/** @typedef {import('../../node/types/index.js').TuneProgress} TuneProgress */

/** @type {(name: string, ...args: import('./instance.js').Argument[]) => any} */
const valueOf = (name, ...args) => call(name, args)[0];

/** @type {(name: string) => (input: ArrayBufferView, settings: Settings) => any} */
const oneShot = (name) => (input, settings) => valueOf(name, input, ...listed(settings));

/** @type {(values: any[], size: number) => any[]} */
const grouped = (values, size) =>
  Array.from({ length: values.length / size }, (_, at) => values.slice(at * size, (at + 1) * size));

/** @param {Uint8Array} bytes */
const offsetsOf = (bytes) => [...new Uint32Array(bytes.buffer)];

/** @param {any[]} values */
const contextOf = ([offsets, gainBits]) => ({ offsets: offsetsOf(offsets), gainBits });

class Dictionary extends Handle {
  /** @param {number} index */
  constructor(index) {
    super(index, 'close_dictionary');
  }

  get id() {
    return valueOf('describe_dictionary', this.index);
  }

  get model() {
    return call('describe_dictionary', [this.index])[1];
  }

  content() {
    return valueOf('dictionary_content', this.index);
  }

  toBytes() {
    return valueOf('save_dictionary', this.index);
  }

  /** @param {Uint8Array} data */
  compressMessage(data) {
    return valueOf('compress_message', this.index, data);
  }

  /** @type {(message: Uint8Array, settings: Settings) => any} */
  decompressMessage(message, { maxOutputLength }) {
    return valueOf('decompress_message', this.index, message, maxOutputLength);
  }

  /** @param {Uint8Array} data */
  score(data) {
    return valueOf('score_message', this.index, data);
  }

  /** @param {Uint8Array} data */
  scoreBytes(data) {
    return valueOf('score_message_bytes', this.index, data);
  }
}

class Reports {
  /** @type {TuneProgress[]} */
  steps = [];

  take() {
    return this.steps.splice(0);
  }
}

/** @type {Addon['tune']} */
function tune(samples, lengths, report, settings) {
  /** @param {any[]} values */
  const passOn = ([fraction, ...chosen]) => [
    Number(report(chosen.length > 0 ? { fraction, chosen: contextOf(chosen) } : { fraction })),
  ];
  const results = call('tune', [samples, lengths, ...listed(settings)], passOn);
  const [spec, tree, sampledBytes, bits, baselineBits, ...chosen] = results;
  const contexts = grouped(chosen, 2).map(contextOf);
  return { spec, contexts, treeOffsets: offsetsOf(tree), sampledBytes, bits, baselineBits };
}

function models() {
  /** @type {import('../../node/types/index.js').ModelInfo[]} */
  const all = [];
  /** @param {string[]} fields */
  const keyOf = ([name, summary, values, usual]) => ({ name, summary, values, default: usual });
  call('models', [], ([name, id, summary, ...keys]) => {
    all.push({ name, id, summary, keys: grouped(keys, 4).map(keyOf) });
  });
  return all;
}

/**
 * For a call that first reports the members that damage has touched: those, and then its results.
 * @type {(name: string, data: Uint8Array, settings: Settings) => any[]}
 */
function withTouched(name, data, settings) {
  /** @type {string[]} */
  let touched = [];
  const results = call(name, [data, ...listed(settings)], (names) => void (touched = names));
  return [touched, ...results];
}

/** @type {Omit<Addon, 'planAppend'>} */
module.exports = {
  Coder,
  Reports,
  Stop,
  isWasm: true,
  compress: whole('encoder'),
  decompress: whole('concatenated'),
  compressSymbols: oneShot('compress_symbols'),
  decompressSymbols: oneShot('decompress_symbols'),
  score: oneShot('score'),
  scoreBytes: oneShot('score_bytes'),

  fetch: (data, wanted, settings) => fetchFrom(partsOfBytes(data), wanted, settings),
  fetchFromFile: (blob, wanted, settings) =>
    fetchFrom(partsOfBlob(/** @type {Blob} */ (blob)), wanted, settings),

  recover(data, settings) {
    const [touched, content, ...lost] = withTouched('recover', data, settings);
    return { content, lost: grouped(lost, 2), touched };
  },

  scrub(data, settings) {
    const [touched, repairable, margin, count, ...bounds] = withTouched('scrub', data, settings);
    const ranges = grouped(bounds, 2);
    return {
      sound: ranges.length === 0,
      damaged: ranges.slice(0, count),
      lost: ranges.slice(count),
      touched,
      repairable: Boolean(repairable),
      margin: Number.isNaN(margin) ? null : margin,
    };
  },

  repair: oneShot('repair'),
  addParity: (data, percent, settings) => valueOf('add_parity', data, percent, ...listed(settings)),

  loadDictionary: (saved, settings) => new Dictionary(oneShot('load_dictionary')(saved, settings)),

  loadReference: (links) =>
    new Handle(valueOf('load_reference', links.length - 1, ...links), 'close_reference'),

  trainDictionary: (samples, lengths, maxSize, settings) =>
    new Dictionary(valueOf('train_dictionary', samples, lengths, maxSize, ...listed(settings))),

  classify(data, dictionaries, settings) {
    const indexes = Float64Array.from(dictionaries, (one) => /** @type {Dictionary} */ (one).index);
    return grouped(call('classify', [data, indexes, ...listed(settings)]), 2);
  },

  tune,
  tuneAsync: (samples, lengths, reports, settings) =>
    tune(
      samples,
      lengths,
      (step) => /** @type {Reports} */ (reports).steps.push(step) > 0,
      settings,
    ),

  models,
  version: () => call('constants')[0],
  maxLevel: () => call('constants')[1],
  defaultMaxSize: () => call('constants')[2],
  defaultMaxMessage: () => call('constants')[3],
  levelModel: (level) => valueOf('level_model', level),
  memoryNeeded: (model) => valueOf('memory_needed', model),
  compressBound: (length, model) => valueOf('compress_bound', length, model),
};
