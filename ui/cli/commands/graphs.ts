import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { bundledGraphFile, bundledGraphs } from '../../bundled.js';
import { aligned, print } from '../report.js';

export default function graphs(name: string | undefined): void {
  const textOf = (graph: string): string => readFileSync(bundledGraphFile(graph), 'utf8');
  // The line that points an editor to the schema holds only beside the package.
  if (name !== undefined)
    print(
      textOf(name)
        .replace(/^# yaml-language-server:.*\n/, '')
        .trimEnd(),
    );
  else print(aligned(bundledGraphs().map((graph) => [graph, (parse(textOf(graph)) as { title: string }).title])));
}
