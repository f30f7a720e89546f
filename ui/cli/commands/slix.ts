import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import type { Command } from 'commander';
import { fileError, GraphError, ScopeflowError, UsageError } from '../../../engine/errors.js';
import type { Graph } from '../../../engine/graph/graph.js';
import { checkGraph } from '../../../engine/graph/load.js';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import { displayPath } from '../../../engine/text/paths.js';
import { FAMILIES } from '../../../nodes/index.js';
import { perform, type PerformFlags } from '../perform.js';
import { EXIT, reportError, say } from '../report.js';
import type { SlixFlags } from '../slix/flags.js';
import { Plan, smoothingOf } from '../slix/plan.js';
import { stackAt } from '../slix/stack.js';
import { printSummary } from '../summary.js';

const MOST_USUAL_THREADS = 16;

async function graphOf({ nodes, set }: Plan): Promise<Graph> {
  try {
    const source = new YamlSource('scopeflow slix', JSON.stringify({ scopeflow: 1, nodes }));
    return await checkGraph(source, new Catalogue(FAMILIES), { set });
  } catch (error) {
    // Only the numbers after --smoothing are left for the nodes to check, and the user has no graph file to look at.
    if (!(error instanceof GraphError)) throw error;
    throw new UsageError(`--smoothing: ${error.problems[0].message.replace(/^node "[^"]*": /, '')}`);
  }
}

/** Each input has a run of its own, so no run would notice that it replaces what belongs to another. */
function checkApart(plans: ReadonlyMap<string, Plan>, inputs: readonly string[]): void {
  const writers = new Map<string, string>();
  for (const [input, { files }] of plans) {
    for (const file of files) {
      const [other, target] = [writers.get(file), displayPath(file)];
      if (other !== undefined)
        throw new UsageError(
          `${displayPath(other)} and ${displayPath(input)} would both write ${target}; give each its own --output`,
        );
      if (inputs.includes(file))
        throw new UsageError(`${displayPath(input)} would replace the input ${target}; choose another --output`);
      writers.set(file, input);
    }
  }
}

export default async function slix(_: unknown, command: Command): Promise<number> {
  const flags = command.optsWithGlobals<SlixFlags & PerformFlags>();
  if (flags.mask_threshold !== undefined && !flags.with_mask)
    throw new UsageError('--mask_threshold has no effect without --with_mask; add that, or leave it out');
  smoothingOf(flags);
  const [inputs, folder] = [[...new Set(flags.input.map((input) => resolve(input)))], resolve(flags.output)];
  const threads = flags.num_procs ?? flags.threads ?? Math.min(availableParallelism(), MOST_USUAL_THREADS);

  const plans = new Map<string, Plan>();
  for (const input of inputs) {
    try {
      plans.set(input, new Plan(await stackAt(input), flags, folder));
    } catch (error) {
      const refusal = fileError(error, 'read', input);
      if (!(refusal instanceof ScopeflowError)) throw error;
      reportError(refusal, flags.verbose ?? false);
    }
  }
  checkApart(plans, inputs);

  let done = 0;
  for (const plan of plans.values()) {
    const graph = await graphOf(plan);
    try {
      mkdirSync(folder, { recursive: true });
    } catch (error) {
      throw fileError(error, 'write', folder);
    }
    const { status, result } = await perform(graph, { ...flags, threads });
    if (!result) return status;
    printSummary(result);
    if (result.ok) done++;
  }
  if (inputs.length > 1) say(`${done} of ${inputs.length} stacks done`);
  return done === inputs.length ? EXIT.done : EXIT.failed;
}
