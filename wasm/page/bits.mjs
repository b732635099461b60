// Where the bits go: a bar for each part of the content, and the bytes of one part shaded by cost.
import { byId, grouped, inBytes, printable, show } from './view.mjs';

const MOST_BARS = 120;
const LEAST_BAR_BYTES = 16;
const EXCERPT_BYTES = 1200;
/** A byte that costs this much or more has the full shade. */
const DEAR_BITS = 8;

const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** @param {Float32Array} bits */
const mean = (bits) => bits.reduce((sum, cost) => sum + cost, 0) / bits.length;

/** @type {(text: string, bits: number) => HTMLElement} */
function shaded(text, bits) {
  const span = document.createElement('span');
  span.textContent = text;
  span.title = `${bits.toFixed(2)} bits a byte`;
  span.style.setProperty('--share', `${Math.min(bits / DEAR_BITS, 1) * 100}%`);
  return span;
}

/**
 * The UTF-8 character that starts the bytes, and its length. Any other byte is a dot.
 * @type {(bytes: Uint8Array) => [text: string, length: number]}
 */
function firstCharacter(bytes) {
  const length = Math.max(1, Math.clz32(~bytes[0] << 24));
  try {
    return [printable(decoder.decode(bytes.subarray(0, length))), length];
  } catch {
    return ['·', 1];
  }
}

/** @type {(bytes: Uint8Array, bits: Float32Array, start: number) => void} */
function showExcerpt(bytes, bits, start) {
  const end = Math.min(start + EXCERPT_BYTES, bytes.length);
  const spans = [];
  for (let at = start; at < end;) {
    const [text, length] = firstCharacter(bytes.subarray(at));
    spans.push(shaded(text, mean(bits.subarray(at, (at += length)))));
  }
  byId('excerpt').replaceChildren(...spans);
  show({ shown: `Bytes ${grouped(start)} to ${grouped(end)}.` });
}

/**
 * @param {{ bytes: Uint8Array, bits: Float32Array, total: number }} scores Of the start of `total` bytes.
 * @param {string} model
 */
export function showBits({ bytes, bits, total }, model) {
  if (total === 0) return;
  const width = Math.max(LEAST_BAR_BYTES, Math.ceil(bytes.length / MOST_BARS));
  const means = Array.from({ length: Math.ceil(bytes.length / width) }, (_, index) =>
    mean(bits.subarray(index * width, (index + 1) * width)),
  );
  const most = Math.max(1, Math.ceil(Math.max(...means)));
  /** @param {number} index */
  const choose = (index) => {
    bars.forEach((bar, other) => bar.classList.toggle('chosen', other === index));
    byId('position').value = index;
    showExcerpt(bytes, bits, index * width);
  };
  const bars = means.map((cost, index) => {
    const bar = document.createElement('div');
    bar.title = `From byte ${grouped(index * width)}: ${cost.toFixed(2)} bits a byte`;
    bar.style.setProperty('--height', `${(cost / most) * 100}%`);
    bar.onclick = () => choose(index);
    return bar;
  });
  byId('bars').replaceChildren(...bars);
  byId('position').max = bars.length - 1;
  byId('position').oninput = () => choose(byId('position').valueAsNumber);
  byId('legend').replaceChildren(
    ...[0, 2, 4, 6, DEAR_BITS].map((cost) => shaded(`${cost}${cost < DEAR_BITS ? '' : '+'}`, cost)),
  );
  const part = bytes.length < total ? `the first ${inBytes(bytes.length)}` : 'the content';
  show({
    scope:
      `The bits a byte that ${model} spends along ${part}, taken as it is, without unpacking. ` +
      'Choose a bar to read what it stands for.',
    most: `${most}`,
    end: inBytes(bytes.length),
  });
  choose(0);
  byId('bits').hidden = false;
}
