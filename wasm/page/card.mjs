// The place where one file's progress, result or error is shown.
import { run } from './queue.mjs';
import { byId, element, find, fromTemplate, inBytes, printable, show } from './view.mjs';

/** @typedef {import('./worker.mjs').Jobs} Jobs */

/** @type {Record<keyof Jobs, string>} */
const DOING = {
  models: 'Loading…',
  compress: 'Compressing…',
  decompress: 'Decompressing…',
  member: 'Decompressing the member…',
  members: 'Opening…',
  repair: 'Mending…',
  score: 'Measuring where the bits go…',
};
const UNREADABLE =
  'the browser cannot read the file. It has changed or moved since it was chosen, or it is a ' +
  'folder. Choose it again';

export class Card {
  root = fromTemplate('result');
  #stopper = new AbortController();
  #tasks = 0;

  /** @param {string} title */
  constructor(title) {
    show(this.root, { h2: printable(title) });
    find(this.root, '.cancel').onclick = () => {
      this.#stopper.abort();
      this.#stopper = new AbortController();
    };
    byId('results').prepend(this.root);
  }

  /**
   * Shows that a task is running, and then how it ended.
   * @param {string} verb
   * @param {() => Promise<string | void>} task It may return what to say at its end.
   */
  async attempt(verb, task) {
    const running = find(this.root, '.running');
    this.#tasks++;
    running.hidden = false;
    show(this.root, { '.status': 'Waiting…', '.error': '', '.done': '' });
    try {
      show(this.root, { '.status': (await task()) ?? 'Done.' });
    } catch (/** @type {any} */ error) {
      const cause = error.code === 'UNREADABLE' ? UNREADABLE : printable(error.message);
      if (error.name === 'AbortError') show(this.root, { '.status': 'Cancelled.' });
      else show(this.root, { '.status': '', '.error': `Could not ${verb} it: ${cause}.` });
    }
    if (--this.#tasks === 0) this.#hide(running);
  }

  /**
   * @template {keyof Jobs} Name
   * @param {Name} job
   * @param {Parameters<Jobs[Name]>[0]} input
   * @param {number} [total] The length of the content, if it is known.
   */
  run(job, input, total) {
    const progress = find(this.root, 'progress');
    /** @param {number} done */
    const onProgress = (done) => {
      if (total) progress.value = done / total;
      else progress.removeAttribute('value');
      // A screen reader would say the status again each time that it is set.
      if (done === 0) show(this.root, { '.status': DOING[job] });
      show(this.root, { '.done': total ? `${Math.floor(100 * progress.value)}%` : inBytes(done) });
    };
    return run(job, input, { signal: this.#stopper.signal, onProgress });
  }

  /** @type {(question: string, answer: (file: File) => void) => void} */
  askForFile(question, answer) {
    const ask = find(this.root, '.ask');
    const input = find(ask, 'input');
    show(ask, { '.question': question });
    input.onchange = () => {
      const [file] = input.files;
      input.value = '';
      this.#hide(ask);
      answer(file);
    };
    ask.hidden = false;
  }

  /** @param {Record<string, string>} figures By their labels. */
  showFigures(figures) {
    const entries = Object.entries(figures).map(([label, figure]) => {
      const entry = element('div', '');
      entry.append(element('dt', label), element('dd', figure));
      return entry;
    });
    const list = find(this.root, 'dl');
    list.replaceChildren(...entries);
    list.hidden = false;
  }

  /** @param {HTMLElement} control */
  offer(control) {
    find(this.root, '.actions').append(control);
  }

  /**
   * Offers a task whose button goes once it has succeeded.
   * @param {string} label
   * @param {() => Promise<HTMLElement>} task It returns what takes over the button's focus.
   * @param {(work: () => Promise<void>) => Promise<void>} attempt
   */
  offerTask(label, task, attempt) {
    const button = element('button', label, { type: 'button' });
    const work = async () => {
      const successor = await task();
      if (document.activeElement === button) successor.focus();
      button.remove();
    };
    // A disabled button would lose the focus.
    button.onclick = async () => {
      if (button.ariaDisabled) return;
      button.ariaDisabled = 'true';
      await attempt(work);
      button.ariaDisabled = null;
    };
    this.offer(button);
  }

  /** @param {HTMLElement} part */
  #hide(part) {
    if (part.contains(document.activeElement)) this.root.focus();
    part.hidden = true;
  }
}
