import { formatKeys } from '../../engine/files/keys.js';
import type { Input } from '../../engine/files/stamps.js';
import type { Found } from '../../engine/provenance/find.js';
import { displayPath } from '../../engine/text/paths.js';
import { quote } from '../../engine/text/suggest.js';
import { aligned } from './report.js';

const MOST_INPUTS = 10;

function inputInWords({ path, size, modified, digest }: Input): string {
  const identity = digest ? `folder ${digest}` : size !== undefined && `${size} bytes, modified ${modified}`;
  return `${displayPath(path)}${identity ? ` (${identity})` : ''}`;
}

const listed = (label: string, lines: readonly string[]): string[][] =>
  lines.map((line, index) => [index === 0 ? label : '', line]);

export function provenanceInWords(made: Found): string {
  const { build, graphFile, graph, plugins = [], node, keys, inputs, incomplete, altered } = made;
  const item = formatKeys(keys);
  const more = inputs.length > MOST_INPUTS ? [`… and ${inputs.length - MOST_INPUTS} more; --json gives all`] : [];
  const rows = [
    ['made by', `scopeflow ${build}`],
    ['written by', `node ${quote(node)} of ${displayPath(graphFile)}${item && `, for ${item}`}`],
    ...listed('inputs', [...inputs.slice(0, MOST_INPUTS).map(inputInWords), ...more]),
    ...listed(
      'plug-ins',
      plugins.map(({ file, identity }) => `${displayPath(file)} (${identity})`),
    ),
    ...listed('incomplete', incomplete ? ['it lacks items that failed'] : []),
    ...listed('altered', altered ? ['the file has been changed or copied since this was recorded'] : []),
    ...listed('graph', graph?.trimEnd().split('\n') ?? []),
  ];
  return `provenance\n${aligned(rows, '  ')}`;
}
