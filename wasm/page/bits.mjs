// Where the bits go: a bar for each part of the content, and the bytes of one part shaded by cost.
import { element, find, fromTemplate, grouped, inBytes, printable, show } from './view.mjs';

const MOST_BARS = 120;
const LEAST_BAR_BYTES = 16;
const HEX_ROW = 16;
/** A stretch is text unless more than this share of its characters cannot be shown. */
const MOST_UNSEEN = 0.05;
/** A byte that costs this much or more has the full shade. */
const DEAR_BITS = 8;

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** @param {Float32Array} bits */
const mean = (bits) => bits.reduce((sum, cost) => sum + cost, 0) / bits.length;

/** @type {(text: string, bits: number) => HTMLElement} */
function shaded(text, bits) {
  const span = element('span', text, { title: `${bits.toFixed(2)} bits a byte` });
  span.style.setProperty('--share', `${Math.min(bits / DEAR_BITS, 1) * 100}%`);
  return span;
}

/**
 * The UTF-8 character that starts the bytes, if it can be shown, and how many bytes to go on by.
 * @type {(bytes: Uint8Array) => [text: string | undefined, length: number]}
 */
function firstCharacter(bytes) {
  const length = Math.max(1, Math.clz32(~bytes[0] << 24));
  try {
    const text = decoder.decode(bytes.subarray(0, length));
    return [text === '\r' || printable(text) === text ? text : undefined, length];
  } catch {
    return [undefined, 1];
  }
}

/** @typedef {{ bytes: Uint8Array, bits: Float32Array }} Scores */

/**
 * The characters that start in a stretch, or nothing if it is no text.
 * @type {(scores: Scores, start: number, end: number) => HTMLElement[] | undefined}
 */
function asText({ bytes, bits }, start, end) {
  let at = start;
  while (at > 0 && at < start + 3 && bytes[at] >> 6 === 0b10) at++;
  const characters = [];
  while (at < end) {
    const [text, length] = firstCharacter(bytes.subarray(at));
    characters.push({ text, cost: mean(bits.subarray(at, (at += length))) });
  }
  const unseen = characters.filter(({ text }) => text === undefined).length;
  if (unseen >= MOST_UNSEEN * characters.length) return undefined;
  return characters.map(({ text, cost }) => shaded(text ?? '·', cost));
}

/** @type {(scores: Scores, start: number, end: number) => (HTMLElement | string)[]} */
function asHex({ bytes, bits }, start, end) {
  /** @type {(number: number, digits: number) => string} */
  const hex = (number, digits) => number.toString(16).padStart(digits, '0');
  return [...bytes.subarray(start, end)].flatMap((byte, index) => [
    index % HEX_ROW === 0 ? `${index > 0 ? '\n' : ''}${hex(start + index, 6)}  ` : ' ',
    shaded(hex(byte, 2), bits[start + index]),
  ]);
}

/**
 * @param {Scores} scores Of the start of the content, which is not empty.
 * @param {number} total The length of the content.
 * @param {string} model
 */
export function chartOf(scores, total, model) {
  const [chart, { length }] = [fromTemplate('bits'), scores.bytes];
  const position = find(chart, '.position');
  const width = Math.max(LEAST_BAR_BYTES, Math.ceil(length / MOST_BARS));
  const stretches = Array.from({ length: Math.ceil(length / width) }, (_, index) => {
    const [start, end] = [index * width, Math.min((index + 1) * width, length)];
    const cost = mean(scores.bits.subarray(start, end));
    const value = `Bytes ${grouped(start)} to ${grouped(end)}: ${cost.toFixed(2)} bits a byte`;
    return { start, end, cost, value };
  });
  const most = Math.max(1, Math.ceil(Math.max(...stretches.map(({ cost }) => cost))));

  /** @param {number} index */
  function choose(index) {
    const { start, end, value } = stretches[index];
    bars.forEach((bar, other) => bar.classList.toggle('chosen', other === index));
    position.value = index;
    position.setAttribute('aria-valuetext', value);
    show(chart, { '.shown': value });
    const excerpt = document.createDocumentFragment();
    for (const piece of asText(scores, start, end) ?? asHex(scores, start, end))
      excerpt.append(piece);
    find(chart, '.excerpt').replaceChildren(excerpt);
  }

  const bars = stretches.map(({ cost, value }, index) => {
    const bar = element('div', '', { title: value });
    bar.style.setProperty('--height', `${(cost / most) * 100}%`);
    bar.onclick = () => {
      choose(index);
      position.focus();
    };
    return bar;
  });
  find(chart, '.bars').append(...bars);
  position.max = bars.length - 1;
  position.oninput = () => choose(position.valueAsNumber);
  find(chart, '.legend').append(
    ...[0, 2, 4, 6, DEAR_BITS].map((cost) => shaded(`${cost}${cost < DEAR_BITS ? '' : '+'}`, cost)),
  );
  const part = length < total ? `the first ${inBytes(length)}` : 'the content';
  show(chart, {
    '.scope':
      `The bits a byte that ${model} spends along ${part}, taken as it is, without unpacking. ` +
      'Choose a bar, or move the slider, to read what it stands for.',
    '.most': `${most}`,
    '.end': inBytes(length),
  });
  choose(0);
  return chart;
}
