import { GraphError, UsageError } from '../../engine/errors.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import type { NodeType } from '../../engine/node/define.js';
import { FAMILIES } from '../../nodes/index.js';
import type { Draft, GraphProblem, NodeDeclaration } from '../protocol/graphs.js';
import { fileOf, loadDraft, textOf } from './drafts.js';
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
    await loadDraft(draft, options);
    return [];
  } catch (error) {
    if (error instanceof GraphError) return located(error.problems, fileOf(draft, options), textOf(draft));
    if (!(error instanceof UsageError)) throw error;
    // A wrong setting has no place in the text.
    return [{ message: error.message, line: 1, column: 1, param: /parameter "([^"]+)"/.exec(error.message)?.[1] }];
  }
}

/** What graphs are made of, and what is wrong with one. */
export function graphService(options: EditorOptions): Service {
  return {
    handlers: {
      'nodes.list': async () => (await new Catalogue(FAMILIES).all()).map(declarationOf),
      'graph.check': async (draft) => ({ problems: await problemsOf(draft, options), declarations: {} }),
    },
  };
}
