// What the two buttons do with one file.
import { chartOf } from './bits.mjs';
import { Card } from './card.mjs';
import { tableOf } from './members.mjs';
import { downloadLink, find, inBytes } from './view.mjs';

/** @typedef {import('./worker.mjs').Packed} Packed */

export const SUFFIX = /\.ctx$/i;

/** @type {Record<string, 'reference' | 'dictionary' | undefined>} */
const NEEDS = { ERR_CTXCOMP_REFERENCE: 'reference', ERR_CTXCOMP_DICTIONARY: 'dictionary' };
const QUESTIONS = {
  reference: 'This is a patch. Choose the earlier version that it was made against:',
  dictionary: 'Choose the dictionary that this file was made with:',
};

/** @type {(original: number, compressed: number, seconds: number) => Record<string, string>} */
const figuresOf = (original, compressed, seconds) => ({
  Original: inBytes(original),
  Compressed: inBytes(compressed),
  Saving: original > 0 ? `${(100 - (100 * compressed) / original).toFixed(1)}%` : '–',
  Time: `${seconds.toFixed(2)} s`,
});

/** @type {(file: File, model: string) => void} */
export function compress(file, model) {
  const card = new Card(file.name);
  card.attempt('compress', async () => {
    const { output, seconds } = await card.run('compress', { file, model }, file.size);
    card.showFigures({ Model: model, ...figuresOf(file.size, output.size, seconds) });
    card.offer(downloadLink(output, `${file.name}.ctx`));
    if (file.size === 0) return;
    const measure = async () => {
      const chart = chartOf(await card.run('score', { file, model }), file.size, model);
      return find(card.root.appendChild(chart), '.position');
    };
    card.offerTask('Show where the bits go', measure, (work) => card.attempt('measure', work));
  });
}

/** @type {(card: Card, packed: Packed, name: string) => Promise<HTMLElement>} */
async function decompressAll(card, packed, name) {
  const { output, seconds } = await card.run('decompress', packed);
  const link = downloadLink(output, name);
  card.showFigures(figuresOf(output.size, packed.file.size, seconds));
  card.offer(link);
  return link;
}

/**
 * Lists the members of a tar, and decompresses anything else.
 * @type {(card: Card, packed: Packed, name: string) => Promise<unknown>}
 */
async function open(card, packed, name) {
  const members = await card.run('members', packed);
  if (members.length === 0) return decompressAll(card, packed, name);
  /** @type {import('./members.mjs').Save} */
  const save = (member, asTar) =>
    attemptWith(card, packed, async () => {
      const wanted = { ...packed, name: member.rawName ?? member.name, asTar };
      const stem = member.name.split('/').findLast((part) => part && part !== '.') ?? 'all';
      downloadLink(await card.run('member', wanted), asTar ? `${stem}.tar` : stem).click();
    });
  const whole = () => decompressAll(card, packed, name);
  card.offerTask('Decompress the whole tar', whole, (work) => attemptWith(card, packed, work));
  card.root.append(tableOf(members, save));
}

/**
 * Attempts a task again once `packed` has what it lacked: a reference, a dictionary or mending.
 * @param {Card} card
 * @param {Packed} packed
 * @param {() => Promise<unknown>} task
 * @param {'reference' | 'dictionary'} [answered] What has just been chosen, and may be wrong.
 */
function attemptWith(card, packed, task, answered) {
  return card.attempt('decompress', async () => {
    try {
      await task();
    } catch (/** @type {any} */ error) {
      const need = NEEDS[error.code] ?? answered;
      if (need) {
        card.askForFile(QUESTIONS[need], (file) => {
          packed[need] = file;
          attemptWith(card, packed, task, need);
        });
        if (!packed[need]) return 'It needs another file.';
      }
      if (need || error.code !== 'ERR_CTXCOMP_CORRUPT') throw error;
      packed.file = await card.run('repair', packed).catch((failure) => {
        throw failure.name === 'AbortError' ? failure : error;
      });
      await task();
      return 'Done. The file is damaged, but its parity has mended what was read.';
    }
  });
}

/** @param {File} file */
export function decompress(file) {
  const [card, packed] = [new Card(file.name), { file }];
  const name = (SUFFIX.test(file.name) && file.name.replace(SUFFIX, '')) || `${file.name}.out`;
  attemptWith(card, packed, () => open(card, packed, name));
}
