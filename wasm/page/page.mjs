// The page's controls. A worker does the work, so they answer however long that takes.
import { showBits } from './bits.mjs';
import { byId, inBytes, printable, show } from './view.mjs';

/** @typedef {import('./worker.mjs').Job & { file: File }} Job */
/** @typedef {import('./worker.mjs').Report} Report */

const SUFFIX = '.ctx';
const STAGES = {
  compress: 'Compressing…',
  decompress: 'Decompressing…',
  score: 'Measuring where the bits go…',
};

/** @type {Worker} */
let worker;
let isReady = false;
/** @type {File | undefined} */
let file;
/** @type {Job | undefined} */
let job;

function updateControls() {
  const usual = file?.name.endsWith(SUFFIX) ? 'decompress' : 'compress';
  for (const action of ['compress', 'decompress']) {
    byId(action).disabled = !isReady || !file || Boolean(job);
    byId(action).classList.toggle('primary', action === usual);
  }
  byId('model').disabled = byId('model').length === 0 || Boolean(job);
  byId('running').hidden = !job;
  show({ summary: byId('model').selectedOptions[0]?.title ?? '' });
}

/** Ends the job. Only a new worker stops one in mid-call, and gives back the memory of its model. */
function restart(status = '', error = '') {
  worker?.terminate();
  [job, isReady] = [undefined, false];
  const own = (worker = new Worker(new URL('worker.mjs', import.meta.url), { type: 'module' }));
  own.onmessage = ({ data }) => own === worker && receive(data);
  own.onerror = ({ message }) => {
    [job, isReady] = [undefined, false];
    show({ status: '', error: message ?? 'The worker did not load. Run "npm run build:wasm".' });
    updateControls();
  };
  show({ status, error });
  updateControls();
}

/** @param {Report} report */
function receive(report) {
  if (report.type === 'ready') return offer(report.models);
  if (!job) return;
  if (report.type === 'progress') showProgress(report);
  if (report.type === 'result') showResult(job, report);
  if (report.type === 'failed') restart('', `Could not ${job.action} it: ${report.message}.`);
  if (report.type === 'bits') {
    showBits(report, job.model);
    restart('Done.');
  }
}

/** @param {import('../dist/browser.mjs').ModelInfo[]} models */
function offer(models) {
  if (byId('model').length === 0) {
    for (const { name, summary } of models) {
      byId('model').add(Object.assign(new Option(name), { title: summary }));
    }
    show({ status: '' });
  }
  isReady = true;
  updateControls();
}

/** @param {Report & { type: 'progress' }} report */
function showProgress({ stage, done, total }) {
  if (total) byId('progress').value = done / total;
  else byId('progress').removeAttribute('value');
  // A screen reader would say the status again each time that it is set.
  if (done === 0) show({ status: STAGES[stage] });
  show({ done: total ? `${Math.floor((100 * done) / total)}%` : inBytes(done) });
}

/** @type {(job: Job, report: Report & { type: 'result' }) => void} */
function showResult({ action, file }, { output, seconds }) {
  const [original, compressed] = action === 'compress' ? [file, output] : [output, file];
  const stem = file.name.endsWith(SUFFIX) && file.name.slice(0, -SUFFIX.length);
  const name = action === 'compress' ? file.name + SUFFIX : stem || `${file.name}.out`;
  show({
    original: inBytes(original.size),
    compressed: inBytes(compressed.size),
    rate: original.size > 0 ? ((8 * compressed.size) / original.size).toFixed(3) : '–',
    time: `${seconds.toFixed(2)} s`,
    download: `Download ${printable(name)}`,
  });
  Object.assign(byId('download'), { href: URL.createObjectURL(output), download: name });
  byId('result').hidden = false;
}

function clearResult() {
  URL.revokeObjectURL(byId('download').href);
  byId('result').hidden = byId('bits').hidden = true;
  if (isReady) show({ status: '', error: '' });
}

/** @param {File} [chosen] */
function choose(chosen) {
  if (!chosen) return;
  if (job) restart();
  file = chosen;
  clearResult();
  show({ name: printable(file.name), size: inBytes(file.size) });
  updateControls();
}

for (const action of /** @type {const} */ (['compress', 'decompress'])) {
  byId(action).onclick = () => {
    if (!file) return;
    clearResult();
    job = { action, file, model: byId('model').value };
    worker.postMessage(job);
    showProgress({ type: 'progress', stage: action, done: 0 });
    updateControls();
    byId('cancel').focus();
  };
}
byId('cancel').onclick = () => restart('Cancelled.');
byId('model').onchange = updateControls;
byId('file').onchange = () => {
  choose(byId('file').files[0]);
  // Otherwise choosing the same file again, after it has changed, would go unnoticed.
  byId('file').value = '';
};

// A drop beside the target would make the browser leave the page, so all of it is the target.
for (const type of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  document.addEventListener(type, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', type === 'dragover');
    if (type === 'drop') choose(event.dataTransfer?.files[0]);
  });
}

restart('Loading…');
