// The controls at the top of the page: which files, which model, and what to do.
import { SUFFIX, compress, decompress } from './actions.mjs';
import { run } from './queue.mjs';
import { byId, inBytes, printable, show } from './view.mjs';

/** @type {Record<string, string | undefined>} */
const PURPOSES = {
  balanced: 'for most files',
  fast: 'quicker, and a little larger',
  max: 'the smallest, and slow',
  turbo: 'the quickest, for large files',
};
const MOST_NAMES = 5;

/** @type {File[]} */
let files = [];

function updateControls() {
  const isPacked = files.every(({ name }) => SUFFIX.test(name));
  for (const action of ['compress', 'decompress']) {
    const isUsual = files.length > 0 && isPacked === (action === 'decompress');
    byId(action).disabled = files.length === 0 || byId('model').length === 0;
    byId(action).classList.toggle('primary', isUsual);
  }
  show(document, { '#summary': byId('model').selectedOptions[0]?.title ?? '' });
}

/** @param {import('../dist/browser.mjs').ModelInfo[]} models */
function offer(models) {
  for (const { name, summary } of models) {
    const purpose = PURPOSES[name];
    const option = new Option(purpose ? `${name}: ${purpose}` : name, name);
    byId(purpose ? 'usual' : 'others').append(Object.assign(option, { title: summary }));
  }
  updateControls();
}

/** @type {(chosen: File[], folders?: File[]) => void} */
function choose(chosen, folders = []) {
  if (chosen.length === 0) return;
  files = chosen.filter((file) => !folders.includes(file));
  const names = files.slice(0, MOST_NAMES).map(({ name }) => printable(name));
  const more = files.length > MOST_NAMES ? ` and ${files.length - MOST_NAMES} more` : '';
  const refusals = folders.map(
    ({ name }) => `${printable(name)} is a folder: drop its files, or make a tar of it first.`,
  );
  show(document, {
    '#name': names.join(', ') + more || 'Drop files here, or choose some',
    '#size': files.length > 0 ? inBytes(files.reduce((sum, { size }) => sum + size, 0)) : '',
    '#error': refusals.join(' '),
  });
  updateControls();
}

/** @param {DataTransfer} transfer */
function drop(transfer) {
  const items = [...transfer.items].filter(({ kind }) => kind === 'file');
  const chosen = items.map((item) => /** @type {File} */ (item.getAsFile()));
  const folders = chosen.filter((_, index) => items[index].webkitGetAsEntry()?.isDirectory);
  choose(chosen, folders);
}

byId('compress').onclick = () => files.forEach((file) => compress(file, byId('model').value));
byId('decompress').onclick = () => files.forEach(decompress);
byId('model').onchange = updateControls;
byId('file').onchange = () => {
  choose([...byId('file').files]);
  // Otherwise choosing the same file again, after it has changed, would go unnoticed.
  byId('file').value = '';
};

// A drop beside the target would make the browser leave the page, so all of it is the target, but
// for the fields that ask for a reference or a dictionary.
for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  document.addEventListener(type, (event) => {
    const isAnswer = event.target instanceof Element && event.target.matches('.ask input');
    document.body.classList.toggle('dragging', type === 'dragover' && !isAnswer);
    if (isAnswer) return;
    event.preventDefault();
    if (type === 'drop' && event.dataTransfer) drop(event.dataTransfer);
  });
}

run('models', undefined).then(offer, ({ message }) =>
  show(document, { '#error': `The page cannot work in this browser: ${message}` }),
);
