// Small helpers for showing things. Whatever comes from a file is only ever set as text.

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

/** @type {(root: ParentNode, selector: string) => any} */
export const find = (root, selector) => root.querySelector(selector);

/** @type {(id: string) => HTMLElement} */
export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);

/** @type {(tag: string, text: string, properties?: object) => any} */
export const element = (tag, text, properties = {}) =>
  Object.assign(document.createElement(tag), { textContent: text }, properties);

/**
 * @param {ParentNode} root
 * @param {Record<string, string>} texts By the selectors of their elements.
 */
export function show(root, texts) {
  for (const [selector, text] of Object.entries(texts)) find(root, selector).textContent = text;
}

/** @type {(blob: Blob, name: string) => HTMLAnchorElement} */
export const downloadLink = (blob, name) =>
  element('a', `Save ${printable(name)}`, {
    className: 'button primary',
    href: URL.createObjectURL(blob),
    download: name,
  });

/** @param {number} number */
export const grouped = (number) => number.toLocaleString('en');

/** @param {number} count */
export const inBytes = (count) => `${grouped(count)} ${count === 1 ? 'byte' : 'bytes'}`;

/**
 * Puts a dot for each character that is unseen or that reorders its neighbours.
 * @param {string} text
 */
export const printable = (text) => text.replace(/(?![\n\t])[\p{C}\p{Zl}\p{Zp}]/gu, '·');
