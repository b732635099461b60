// Small helpers for showing things. Whatever comes from a file is only ever set as text.

/** @type {(id: string) => any} */
export const byId = (id) => document.getElementById(id);

/** @param {Record<string, string>} texts By the ids of their elements. */
export function show(texts) {
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
}

/** @param {number} number */
export const grouped = (number) => number.toLocaleString('en');

/** @param {number} count */
export const inBytes = (count) => `${grouped(count)} ${count === 1 ? 'byte' : 'bytes'}`;

/**
 * Puts a dot for each character that is unseen or that reorders its neighbours.
 * @param {string} text
 */
export const printable = (text) => text.replace(/(?![\n\t])[\p{C}\p{Zl}\p{Zp}]/gu, '·');
