// Members of a compressed tar, and ranges of any content, without decoding the rest.
'use strict';

const addon = require('./addon.js');
const { NOTHING, bytesOf, isInput, listOf, samplesOf, wholeNumber } = require('./arguments.js');
const { later, now, planned } = require('./calls.js');
const { wrongType } = require('./errors.js');
const { FILE, fileOf } = require('./host.js');
const { settingsOf } = require('./options.js');

/** @typedef {typeof import('../types/index.js')} Api */
/** @typedef {import('../types/index.js').Member} Member */
/** @typedef {import('../types/index.js').Options} Options */

const NO_NUMBERS = new Float64Array(0);
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * @param {unknown} source
 * @param {import('./native.js').Wanted} wanted
 * @param {Options} [options]
 * @returns {import('./calls.js').Plan<Buffer<ArrayBuffer>>}
 */
function plan(source, wanted, options) {
  const file = fileOf(source);
  if (file) {
    const settings = settingsOf(options);
    return (stop) => addon.fetchFromFile(file, wanted, settings, stop);
  }
  if (typeof source === 'string' || !isInput(source)) {
    throw wrongType('source', `${FILE}, a TypedArray, DataView or ArrayBuffer`, source);
  }
  return planned((bytes, ...rest) => addon.fetch(bytes, wanted, ...rest), source, options);
}

/** @param {[source: unknown, options?: Options]} args */
const planMembers = (...[source, options]) =>
  plan(source, { word: 'members', names: NOTHING, numbers: NO_NUMBERS }, options);

/** @param {Parameters<Api['readMember']>} args */
const planMember = (...[source, name, options]) =>
  plan(source, { word: 'member', names: bytesOf(name, 'name'), numbers: NO_NUMBERS }, options);

/** @param {Parameters<Api['tarOfMembers']>} args */
function planTar(...[source, given, options]) {
  const list = isInput(given) ? [given] : listOf(given, 'names');
  const [names, numbers] = samplesOf(list.map((name, index) => bytesOf(name, `names[${index}]`)));
  return plan(source, { word: 'tar', names, numbers }, options);
}

/** @param {Parameters<Api['readRange']>} args */
function planRange(...[source, start, length = Infinity, options]) {
  const numbers = Float64Array.of(
    wholeNumber(start, 'start', Number.MIN_SAFE_INTEGER),
    length === Infinity ? length : wholeNumber(length, 'length'),
    settingsOf(options).maxOutputLength,
  );
  return plan(source, { word: 'range', names: NOTHING, numbers }, options);
}

/**
 * Reads the list that bindings/src/archive.rs packs.
 * @param {Buffer<ArrayBuffer>} packed
 */
function unpacked(packed) {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  let at = 0;
  const number = () => view.getFloat64((at += 8) - 8, true);
  const bytes = () => {
    const length = view.getUint32(at, true);
    at += 4 + length;
    return packed.subarray(at - length, at);
  };
  /** @type {Member[]} */
  const all = [];
  while (at < packed.length) {
    const [size, time, offset] = [number(), number(), number()];
    const [word, rawName, target] = [bytes(), bytes(), bytes()];
    const kind = /** @type {Member['kind']} */ (decoder.decode(word));
    /** @type {Member} */
    const member = { name: decoder.decode(rawName), kind, size, time, offset };
    if (member.name.includes('\ufffd')) member.rawName = Uint8Array.from(rawName);
    if (kind === 'hard link') member.target = decoder.decode(target);
    all.push(member);
  }
  return all;
}

/** @type {Api['members']} */
const members = (source, options) => unpacked(now(planMembers(source, options)));

/** @type {Api['membersAsync']} */
const membersAsync = async (source, options) =>
  unpacked(await later(planMembers(source, options), options));

/** @type {Api['readMember']} */
const readMember = (...args) => now(planMember(...args));

/** @type {Api['readMemberAsync']} */
const readMemberAsync = async (...args) => later(planMember(...args), args[2]);

/** @type {Api['tarOfMembers']} */
const tarOfMembers = (...args) => now(planTar(...args));

/** @type {Api['tarOfMembersAsync']} */
const tarOfMembersAsync = async (...args) => later(planTar(...args), args[2]);

/** @type {Api['readRange']} */
const readRange = (...args) => now(planRange(...args));

/** @type {Api['readRangeAsync']} */
const readRangeAsync = async (...args) => later(planRange(...args), args[3]);

module.exports = {
  members,
  membersAsync,
  readMember,
  readMemberAsync,
  readRange,
  readRangeAsync,
  tarOfMembers,
  tarOfMembersAsync,
};
