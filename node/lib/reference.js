// An earlier version that serves many patches.
'use strict';

const addon = require('./addon.js');
const { bytesOf } = require('./arguments.js');
const { guarded } = require('./errors.js');

/** @typedef {import('../types/index.js').Input} Input */

/** @type {WeakMap<object, import('./native.js').Reference>} */
const handles = new WeakMap();

class Reference {
  /**
   * @param {Input} version
   * @param {Input[]} patches
   */
  constructor(version, ...patches) {
    const links = [bytesOf(version, 'version'), ...patches.map((patch) => bytesOf(patch, 'patch'))];
    const handle = guarded(() => addon.loadReference(links));
    handles.set(this, handle);
  }

  close() {
    handles.get(this)?.close();
  }
}

/**
 * The addon's object behind a `Reference`, and nothing for any other value.
 * @param {any} value
 */
const referenceHandle = (value) => handles.get(value);

module.exports = { Reference, referenceHandle };
