import { GraphError, ScopeflowError, UsageError } from '../../engine/errors.js';
import { namesFile } from '../../engine/graph/subgraph.js';
import { isMapping } from '../../engine/graph/yaml-source.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import type { NodeType } from '../../engine/node/define.js';
import { FAMILIES } from '../../nodes/index.js';
import { pluginTypes, subgraphType } from '../load.js';
import type { Checked, Draft, GraphProblem, NodeDeclaration } from '../protocol/graphs.js';
import { fileOf, loadDraft, mayLoadPlugins, sourceOf, textOf } from './drafts.js';
import { located } from './problems.js';
import type { EditorOptions, Service } from './service.js';

function declarationOf({
  type,
  title,
  summary,
  help,
  acts = false,
  inputs,
  outputs,
  params,
}: NodeType): NodeDeclaration {
  const described = [...params].map(
    ([name, { schema, required, role }]) => [name, { ...schema, required, role }] as const,
  );
  return {
    type,
    title,
    summary,
    help,
    acts,
    inputs: Object.fromEntries(inputs),
    outputs: Object.fromEntries(outputs),
    params: Object.fromEntries(described),
  };
}

async function problemsOf(draft: Draft, options: EditorOptions): Promise<GraphProblem[]> {
  try {
    // A subgraph gets its inputs and parameters from the graph that uses it.
    await loadDraft(draft, options, draft.isSubgraph === true || /^inputs *:/m.test(draft.text));
    return [];
  } catch (error) {
    if (error instanceof GraphError) return located(error.problems, fileOf(draft, options), textOf(draft));
    if (!(error instanceof UsageError)) throw error;
    // A wrong setting has no place in the text.
    return [{ message: error.message, line: 1, column: 1, param: /parameter "([^"]+)"/.exec(error.message)?.[1] }];
  }
}

/** Nothing for what is wrong, which is among the problems. */
async function unlessWrong<T>(get: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await get();
  } catch (error) {
    if (error instanceof GraphError || error instanceof UsageError || error instanceof ScopeflowError) return undefined;
    throw error;
  }
}

/** The types that a draft's subgraphs and plug-ins add. */
async function declarationsOf(draft: Draft, options: EditorOptions): Promise<Checked['declarations']> {
  const source = await unlessWrong(() => sourceOf(draft, options));
  if (!source || !isMapping(source.value)) return {};
  const allowPlugins = mayLoadPlugins(draft, options);
  const types = (await unlessWrong(() => pluginTypes(source, allowPlugins))) ?? [];
  const written = Object.values(source.value.nodes ?? {}).map((node) => (isMapping(node) ? node.type : undefined));
  for (const type of new Set(written)) {
    if (typeof type !== 'string' || !namesFile(type)) continue;
    const subgraph = await unlessWrong(() => subgraphType(type, source.file, allowPlugins));
    if (subgraph) types.push(subgraph);
  }
  return Object.fromEntries(types.map((type) => [type.type, declarationOf(type)]));
}

/** What graphs are made of, and what is wrong with one. */
export function graphService(options: EditorOptions): Service {
  return {
    handlers: {
      'nodes.list': async () => (await new Catalogue(FAMILIES).all()).map(declarationOf),
      'graph.check': async (draft) => ({
        problems: await problemsOf(draft, options),
        declarations: await declarationsOf(draft, options),
      }),
    },
  };
}
