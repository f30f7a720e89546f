import type { Work } from '../../engine/compute/work.js';
import { ScopeflowError } from '../../engine/errors.js';
import { defineNode } from '../../engine/node/define.js';
import { integer, list, number, param, text } from '../../engine/node/params.js';
import { quote, unknownName } from '../../engine/text/suggest.js';
import { withMicroscope } from '../../hardware/microscope/facility.js';
import { STATE_PORT, stateTable } from '../../hardware/microscope/readings.js';
import { RIG } from '../../hardware/rig/facility.js';

const TERMINATORS: Readonly<Record<string, string | undefined>> = { LF: '\n', CR: '\r', CRLF: '\r\n' };
const OWN_COLUMNS = ['time_s', 'text'];

const device = text({ required: true, help: 'A device of the rig whose driver is serial' });
const terminator = param(
  { type: 'string' },
  { default: 'LF', help: 'What ends a line: LF, CR, CRLF, or the characters themselves' },
  (given: string) => (Object.hasOwn(TERMINATORS, given) ? (TERMINATORS[given] as string) : given),
);

async function checkInstrument(name: string, work: Work): Promise<void> {
  const { devices } = await work.facilities.use(RIG);
  const found = devices.get(name);
  if (!found) throw new ScopeflowError(unknownName('device', name, [...devices.keys()]));
  if (found.kind !== 'instrument') {
    throw new ScopeflowError(
      `device ${quote(name)} does not have the driver serial, and text sent to it would bypass the rig's limits; use its own nodes`,
    );
  }
}

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** Where the comma does not part fields, it is a decimal one. */
const numberIn = (field = ''): number => {
  const plain = field.trim().replace(',', '.');
  return DECIMAL.test(plain) ? Number(plain) : NaN;
};

export const write = defineNode({
  type: 'serial.write',
  summary: 'Sends a line of text to an instrument.',
  help: 'It sends one line: text that holds a line break or the terminator is refused.',
  acts: true,
  outputs: { table: STATE_PORT },
  params: { device, text: text({ required: true, help: 'The line, without its terminator' }), terminator },
  check({ text, terminator }) {
    if (/[\r\n]/.test(text) || (terminator !== '' && text.includes(terminator)))
      throw new ScopeflowError('"text" holds the end of a line, and so would be two commands; use a node for each');
  },
  rehearse: (_, { device }, work) => checkInstrument(device, work),
  run: (_, { device, text, terminator }, work) =>
    withMicroscope(work, async (microscope) => {
      await checkInstrument(device, work);
      await microscope.connections.get<'instrument'>(device).write(text + terminator);
      return { table: await stateTable(microscope) };
    }),
});

export const read = defineNode({
  type: 'serial.read',
  summary: 'Reads lines of text from an instrument.',
  help: 'It gives the oldest lines that have come since connecting and have not been read yet.',
  acts: true,
  outputs: { table: { type: 'table', help: 'A row for each line: time_s since connecting, text, and the columns' } },
  params: {
    device,
    terminator,
    count: integer({ default: 1, minimum: 1, help: 'How many lines' }),
    timeout: number({ default: 1, exclusiveMinimum: 0, maximum: 1e6, unit: 's', help: 'How long to wait for them' }),
    columns: list('text', { default: [], help: "Names for a line's fields, which are read as numbers, or else NaN" }),
    delimiter: text({ default: ',', help: 'What parts the fields' }),
  },
  check({ terminator, columns, delimiter }) {
    if (terminator === '' || delimiter === '')
      throw new ScopeflowError('"terminator" and "delimiter" must not be empty');
    const twice = [...OWN_COLUMNS, ...columns].find((name, index, all) => all.indexOf(name) < index);
    if (twice !== undefined) throw new ScopeflowError(`the table would have two columns ${quote(twice)}; rename one`);
  },
  rehearse: (_, { device }, work) => checkInstrument(device, work),
  run: (_, { device, columns, delimiter, ...wanted }, work) =>
    withMicroscope(work, async ({ connections }, signal) => {
      await checkInstrument(device, work);
      const lines = await connections.get<'instrument'>(device).read(wanted, signal);
      // Many instruments end their lines with CR LF.
      const texts = lines.map(({ text }) => text.replace(/\r$/, ''));
      const fields = columns.map((name, index) => ({
        name,
        values: Float64Array.from(texts, (line) => numberIn(line.split(delimiter)[index])),
      }));
      const times = { name: 'time_s', unit: 's', values: Float64Array.from(lines, ({ time }) => time) };
      return { table: { columns: [times, { name: 'text', values: texts }, ...fields] } };
    }),
});
