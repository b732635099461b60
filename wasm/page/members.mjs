// The members of an archive, as a table that can be searched.
import { element, find, fromTemplate, grouped, printable, show } from './view.mjs';

/** @typedef {import('../dist/browser.mjs').Member} Member */

const MOST_ROWS = 200;

/** @param {number} seconds */
const timeOf = (seconds) => new Date(seconds * 1000).toJSON()?.slice(0, 16).replace('T', ' ') ?? '';

/** @typedef {(member: Member, asTar: boolean) => void} Save */

/** @type {(member: Member, save: Save) => HTMLElement} */
function rowOf(member, save) {
  const name = printable(member.name);
  const asTar = member.kind !== 'file' && member.kind !== 'hard link';
  const label = asTar ? 'Save as tar' : 'Save';
  const onclick = () => save(member, asTar);
  const size = member.kind === 'file' ? grouped(member.size) : member.kind;
  const cells = [name, size, timeOf(member.time), ''].map((text) => element('td', text));
  cells[3].append(element('button', label, { ariaLabel: `${label} ${name}`, onclick }));
  const row = element('tr', '');
  row.append(...cells);
  return row;
}

/** @type {(members: Member[], save: Save) => HTMLElement} */
export function tableOf(members, save) {
  const table = fromTemplate('members');
  const search = find(table, 'input');
  search.oninput = () => {
    const wanted = search.value.toLowerCase();
    const found = members.filter(({ name }) => name.toLowerCase().includes(wanted));
    const rows = found.slice(0, MOST_ROWS).map((member) => rowOf(member, save));
    find(table, 'tbody').replaceChildren(...rows);
    const advice = found.length > MOST_ROWS ? ' Type a part of a name to find the others.' : '';
    show(table, { '.count': `Showing ${rows.length} of ${grouped(members.length)}.${advice}` });
  };
  search.oninput();
  return table;
}
