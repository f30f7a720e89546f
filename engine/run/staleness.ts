import { parse } from 'yaml';
import type { Finding } from '../files/results.js';
import { isSameInput } from '../files/stamps.js';
import type { Provenance } from '../provenance/provenance.js';
import { displayPath } from '../text/paths.js';
import { listOf, quote } from '../text/suggest.js';

const FINDINGS: Readonly<Record<Extract<Finding, string>, string>> = {
  absent: 'new',
  deleted: 'deleted since it was written',
  altered: 'altered since it was written',
  foreign: 'not written by scopeflow',
  unrecorded: 'its record is corrupt',
};

type Nodes = Record<string, { type?: string; in?: object; with?: Record<string, unknown> } | undefined>;

/** The results of a batch share a few graphs. */
const parsed = new Map<string, Nodes>();
const MOST_PARSED = 8;

function nodesIn(graph = ''): Nodes {
  if (parsed.size > MOST_PARSED) parsed.clear();
  try {
    if (!parsed.has(graph)) parsed.set(graph, (parse(graph, { logLevel: 'error' }) as { nodes?: Nodes }).nodes ?? {});
  } catch {
    parsed.set(graph, {});
  }
  return parsed.get(graph) as Nodes;
}

/** The parameters that differ at a node and upstream of it, as `node.param`. */
function changedParams(before: Provenance, now: Provenance): string[] {
  const [old, present] = [nodesIn(before.graph), nodesIn(now.graph)];
  const ids = new Set([now.node]);
  const changed: string[] = [];
  for (const id of ids) {
    const { in: wires = {}, with: params = {} } = present[id] ?? {};
    for (const wire of Object.values(wires).flat() as string[]) ids.add(wire.split('.')[0]);
    const earlier = old[id]?.with;
    for (const name of earlier ? new Set([...Object.keys(params), ...Object.keys(earlier)]) : [])
      if (JSON.stringify(params[name]) !== JSON.stringify(earlier?.[name])) changed.push(`${id}.${name}`);
  }
  return changed;
}

function changedInput(before: Provenance, now: Provenance): string | undefined {
  const earlier = new Map(before.inputs.map((input) => [input.path, input]));
  for (const input of now.inputs) {
    const old = earlier.get(input.path);
    if (!old) return `${displayPath(input.path)} is a new input`;
    if (!isSameInput(old, input)) return `${displayPath(input.path)} has changed`;
    earlier.delete(input.path);
  }
  const [gone] = earlier.keys();
  return gone && `${displayPath(gone)} is no longer an input`;
}

/** Says why a result must be made; nothing if it is up to date. `now` gives the provenance that it would get. */
export function whyDue(finding: Finding, fingerprint: string, now: () => Provenance): string | undefined {
  if (typeof finding === 'string') return FINDINGS[finding];
  const { provenance: before, build } = finding;
  if (finding.fingerprint === fingerprint) return before?.incomplete && 'it lacks items that failed';
  const present = now();
  if (build !== present.build || !before) return `made by another release, ${build}`;
  const input = changedInput(before, present);
  if (input) return input;
  const params = changedParams(before, present);
  if (params.length > 0) return `${listOf(params.map(quote))} ${params.length > 1 ? 'have' : 'has'} changed`;
  return 'the graph or the code of a plug-in has changed';
}
