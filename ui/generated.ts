import { graphSchema } from '../engine/graph/schema.js';
import { Catalogue } from '../engine/node/catalogue.js';
import type { NodeType } from '../engine/node/define.js';
import type { Param } from '../engine/node/params.js';
import { paramInWords, portInWords } from '../engine/node/reference.js';
import type { Driver } from '../hardware/devices/driver.js';
import { DRIVERS } from '../hardware/drivers/list.js';
import { rigSchema } from '../hardware/rig/schema.js';
import { FAMILIES } from '../nodes/index.js';

function table(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return rows.length === 0 ? '' : [header, header.map(() => '---'), ...rows].map(line).join('\n');
}

function paramTable(heading: string, params: Iterable<readonly [string, Param]>): string {
  const rows = [...params].map(([name, param]) => {
    const words = paramInWords(param);
    return [`\`${name}\``, words.fallback, words.values, words.help];
  });
  return table([heading, 'Default', 'Values', ''], rows);
}

function section({ type, summary, help, inputs, outputs, params }: NodeType): string {
  const ports = (side: string, all: NodeType['inputs']): string[][] =>
    [...all].map(([name, port]) => [side, `\`${name}\``, portInWords(port), port.help ?? '']);
  const parts = [
    `## ${type}`,
    summary,
    help,
    table(['', 'Port', 'Type', ''], [...ports('In', inputs), ...ports('Out', outputs)]),
    paramTable('Parameter', params),
  ];
  return parts.filter(Boolean).join('\n\n');
}

function referencePage(types: readonly NodeType[]): string {
  const index = types.map(({ type, summary }) => [`[${type}](#${type.replace('.', '')})`, summary]);
  const parts = [
    '<!-- Generated from the declarations in nodes/ by `npm run generate`. -->',
    '# Node reference',
    "A node's first output is its default. Any numeric parameter can be wired from a `number` output. " +
      'The [conventions](conventions.md) hold for every node, and `scopeflow nodes TYPE` prints these same entries.',
    table(['Type', ''], index),
    ...types.map(section),
  ];
  return `${parts.join('\n\n')}\n`;
}

function driverPage(drivers: readonly Driver[]): string {
  const kindOf = ({ kind }: Driver): string => ({ selector: 'wheel or zoom', daq: 'card' })[kind as string] ?? kind;
  const index = drivers.map((driver) => [`[${driver.name}](#${driver.name})`, kindOf(driver), driver.summary]);
  const parts = [
    '<!-- Generated from the declarations in hardware/drivers/ by `npm run generate`. -->',
    '# Drivers',
    '**These drivers were tested against emulators and stand-in libraries, and not yet on the devices themselves.** ' +
      'Follow the [check-list for the first connection](first-connection.md).',
    'A device in a rig file names its `driver` and gives its settings, as in `tiger: { driver: asi-tiger, port: COM5 }`. ' +
      'Its axes, filters or zooms stand in their own parts of that file. [Plug-ins](plugins.md#drivers) can add drivers.',
    table(['Driver', 'Kind', ''], index),
    ...drivers.flatMap(({ name, summary, help, settings }) => [
      `## ${name}`,
      summary,
      help,
      paramTable('Setting', Object.entries(settings)),
    ]),
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}

/** The files that derive from the declarations of nodes and drivers, by their path in the project. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const types = await new Catalogue(FAMILIES).all();
  const drivers: Driver[] = [];
  for (const load of Object.values(DRIVERS)) drivers.push((await load()).default);
  return {
    'schemas/rig.schema.json': `${JSON.stringify(rigSchema(drivers), null, 1)}\n`,
    'schemas/graph.schema.json': `${JSON.stringify(graphSchema(types), null, 1)}\n`,
    'docs/drivers.md': driverPage(drivers),
    'docs/nodes.md': referencePage(types),
  };
}
