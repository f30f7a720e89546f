import { resolve } from 'node:path';
import { UsageError } from '../../../engine/errors.js';
import { namesFile } from '../../../engine/graph/subgraph.js';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import type { NodeType } from '../../../engine/node/define.js';
import { declarationOf, paramInWords, portInWords } from '../../../engine/node/reference.js';
import { unknownType } from '../../../engine/node/unknown-type.js';
import { FAMILIES } from '../../../nodes/index.js';
import { graphFile } from '../../bundled.js';
import { pluginTypes, subgraphType } from '../../load.js';
import { aligned, print, printJson } from '../report.js';

function describeNode({ type, summary, help, inputs, outputs, params }: NodeType): string {
  const ports = (all: NodeType['inputs']): string =>
    aligned(
      [...all].map(([name, port]) => [name, portInWords(port), port.help ?? '']),
      '  ',
    );
  const settings = [...params].flatMap(([name, param]) => {
    const words = paramInWords(param);
    const fallback = param.schema.default === undefined ? words.fallback : `default ${words.fallback}`;
    return [
      [name, words.help],
      ['', `${words.values}; ${fallback}`],
    ];
  });
  const sections = { Inputs: ports(inputs), Outputs: ports(outputs), Parameters: aligned(settings, '  ') };
  const listed = Object.entries(sections).flatMap(([heading, body]) => (body ? [`${heading}\n${body}`] : []));
  return [`${type}: ${summary}`, ...(help ? [help] : []), ...listed].join('\n\n');
}

interface Flags {
  readonly json?: boolean;
  readonly graph?: string;
  readonly allowPlugins?: boolean;
}

async function typesFor(name: string | undefined, { graph, allowPlugins = false }: Flags): Promise<NodeType[]> {
  if (name !== undefined && namesFile(name)) return [await subgraphType(name, resolve('graph'), allowPlugins)];
  const added = graph === undefined ? [] : await pluginTypes(YamlSource.read(graphFile(graph)), allowPlugins);
  return new Catalogue(FAMILIES, added).all();
}

export default async function nodes(name: string | undefined, flags: Flags): Promise<void> {
  const all = await typesFor(name, flags);
  const chosen = all.filter(({ type }) => name === undefined || type === name || type.startsWith(`${name}.`));
  if (chosen.length === 0) throw new UsageError(unknownType(name as string, all));
  if (flags.json) printJson(chosen.map(declarationOf));
  else
    print(
      chosen[0].type === name ? describeNode(chosen[0]) : aligned(chosen.map(({ type, summary }) => [type, summary])),
    );
}
