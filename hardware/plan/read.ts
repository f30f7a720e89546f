import { readFile } from 'node:fs/promises';
import { findColumn, type Table } from '../../engine/data/table.js';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { FileSource } from '../../engine/formats/bytes/source.js';
import type { Reader } from '../../engine/formats/tables/format.js';
import { readTypedTable } from '../../engine/formats/tables/typed.js';
import { textsOf } from '../../engine/tables/cells.js';
import { meantName, withKnownNames } from '../../engine/tables/typed.js';
import { decodeText } from '../../engine/text/decode.js';
import { displayPath, stemOf } from '../../engine/text/paths.js';
import { quote } from '../../engine/text/suggest.js';
import type { Optics } from '../rig/rig.js';
import { completeRows } from './complete.js';
import type { DraftRow } from './row.js';
import { draftsOf, isTextColumn, otherColumns, PLAN_COLUMNS, planTable } from './table.js';

/** The columns of a mesoSPIM list that a plan does not have. */
const THEIRS = ['shutterconfig', 'filename', 'folder', 'image_writer_plugin', 'processing'];
const BLOCK = 'Metadata for file';
const LONGEST_SIDECAR = 2 ** 27;

/** The column of a mesoSPIM list for each key of a sidecar. */
const SIDECAR_COLUMNS = new Map([
  [BLOCK, 'filename'],
  ['Laser', 'laser'],
  ['Intensity (%)', 'intensity'],
  ['Zoom', 'zoom'],
  ['Filter', 'filter'],
  ['Shutter', 'shutterconfig'],
  ['z_stepsize', 'z_step'],
  ['camera_exposure', 'exposure'],
  ...PLAN_COLUMNS.filter((name) => /_pos$|^[fz]_(start|end)$|^rot$|^etl_/.test(name)).map(
    (name) => [name, name] as const,
  ),
]);

/** A sidecar as the list that would take its stacks again. */
function listInSidecar(text: string): Table {
  const blocks: Map<string, string>[] = [];
  for (const [, key, value] of text.matchAll(/^[ \t]*\[([^\]\r\n]+)\](.*)$/gm)) {
    if (key === BLOCK) blocks.push(new Map());
    const column = SIDECAR_COLUMNS.get(key);
    if (column) blocks.at(-1)?.set(column, value.trim());
  }
  if (blocks.length === 0)
    throw new ScopeflowError(`this is no sidecar, in which each stack starts with "[${BLOCK}]"; check the path`);
  for (const [index, block] of blocks.entries()) {
    const missing = ['z_start', 'z_end', 'z_stepsize'].find((key) => !block.has(SIDECAR_COLUMNS.get(key) as string));
    if (missing)
      throw new ScopeflowError(
        `stack ${index} (counted from 0) has no [${missing}]; add that line, or remove the stack`,
      );
  }
  return {
    columns: [...SIDECAR_COLUMNS.values()].map((name) => ({
      name,
      values: blocks.map((block) => block.get(name) ?? ''),
    })),
  };
}

/** A file that all the stacks share cannot name any one of them. */
function namingOf(path: string): DraftRow {
  const file = path
    .trim()
    .replace(/[\\/]+$/, '')
    .split(/[\\/]/)
    .at(-1) as string;
  return /\.(h5|ome\.zarr)$|(?<!\.ome)\.xml$/i.test(file) ? { prefix: stemOf(file) } : { name: stemOf(file) };
}

function planIn(written: Table, defaults: Optics, warn: Reader['warn']): Table {
  const list = withKnownNames(written, [...PLAN_COLUMNS, ...THEIRS]);
  const [sides, files] = ['shutterconfig', 'filename'].map((name) => {
    const column = findColumn(list, name);
    return column && textsOf(column);
  });
  const drafts = draftsOf(list).map((draft, row) => ({
    ...draft,
    ...(files && !draft.name && namingOf(files[row])),
    side: draft.side || sides?.[row].trim(),
  }));
  const others = otherColumns(list).filter(({ name }) => !THEIRS.includes(name));
  // A column that is passed over would leave an axis or a laser as it is, without a word.
  const absent = PLAN_COLUMNS.filter((name) => !findColumn(list, name));
  for (const { name } of others) {
    const meant = meantName(name, absent);
    if (meant) warn(`the column ${quote(name)} has no effect; if it is meant as ${quote(meant)}, name it so`);
  }
  return planTable(completeRows(drafts, defaults), others);
}

async function listIn(path: string, reader: Reader): Promise<Table> {
  const source = new FileSource(path);
  const head = source.upTo(0, 256);
  // eslint-disable-next-line no-control-regex
  if (/^\x80[\x02-\x05]|^(\(lp\d|ccopy_reg\r?\n)/.test(head.toString('latin1'))) {
    throw new ScopeflowError(
      'this is a Python pickle, as older mesoSPIM lists are, and opening one can run code; load it in a present mesoSPIM-control and save it as CSV',
    );
  }
  if (!/_meta\.txt$/i.test(path) && !decodeText(head).trimStart().startsWith(`[${BLOCK}]`))
    return readTypedTable(path, [...PLAN_COLUMNS.filter(isTextColumn), 'filename'], reader);
  if (source.size > LONGEST_SIDECAR)
    throw new ScopeflowError('too large: the limit for a sidecar is 128 MiB; split it');
  return listInSidecar(decodeText(await readFile(path)));
}

/** The complete plan in a saved table, a mesoSPIM list or a sidecar. */
export async function readPlan(path: string, defaults: Optics, reader: Reader): Promise<Table> {
  try {
    return planIn(await listIn(path, reader), defaults, (message) => reader.warn(`${displayPath(path)}: ${message}`));
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}
