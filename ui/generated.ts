import { graphSchema } from '../engine/graph/schema.js';
import { Catalogue } from '../engine/node/catalogue.js';
import type { NodeType } from '../engine/node/define.js';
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

function section({ type, summary, help, inputs, outputs, params }: NodeType): string {
  const ports = (side: string, all: NodeType['inputs']): string[][] =>
    [...all].map(([name, port]) => [side, `\`${name}\``, portInWords(port), port.help ?? '']);
  const settings = [...params].map(([name, param]) => {
    const words = paramInWords(param);
    return [`\`${name}\``, words.fallback, words.values, words.help];
  });
  const parts = [
    `## ${type}`,
    summary,
    help,
    table(['', 'Port', 'Type', ''], [...ports('In', inputs), ...ports('Out', outputs)]),
    table(['Parameter', 'Default', 'Values', ''], settings),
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

/** The files that derive from the node declarations, by their path in the project. */
export async function generatedFiles(): Promise<Record<string, string>> {
  const types = await new Catalogue(FAMILIES).all();
  const drivers: Driver[] = [];
  for (const load of Object.values(DRIVERS)) drivers.push((await load()).default);
  return {
    'schemas/rig.schema.json': `${JSON.stringify(rigSchema(drivers), null, 1)}\n`,
    'schemas/graph.schema.json': `${JSON.stringify(graphSchema(types), null, 1)}\n`,
    'docs/nodes.md': referencePage(types),
  };
}
