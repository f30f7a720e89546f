import type { Axis } from '../data/description.js';
import type { DType } from '../data/dtype.js';

/** The functions of the language, with the least and the most arguments each takes. */
export const FUNCTIONS = {
  abs: [1, 1],
  sqrt: [1, 1],
  exp: [1, 1],
  log: [1, 1],
  log2: [1, 1],
  log10: [1, 1],
  sin: [1, 1],
  cos: [1, 1],
  tan: [1, 1],
  atan2: [2, 2],
  floor: [1, 1],
  ceil: [1, 1],
  round: [1, 1],
  min: [2, Infinity],
  max: [2, Infinity],
  clamp: [3, 3],
  isnan: [1, 1],
} as const;

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='] as const;

export type Operator =
  | keyof typeof FUNCTIONS
  | (typeof COMPARISONS)[number]
  | '+'
  | '-'
  | '*'
  | '/'
  | '%'
  | '^'
  | 'negate'
  | 'not'
  | 'and'
  | 'or'
  | '?';

/** A parsed expression. Equal subtrees may be one object, which is then computed once. */
export type Expression =
  | { readonly op: 'number'; readonly value: number }
  | { readonly op: 'text'; readonly value: string }
  | { readonly op: 'name'; readonly name: string }
  | { readonly op: 'coordinate'; readonly axis: Axis }
  /** Rounds as storing in this type would: the seam between two fused nodes. */
  | { readonly op: 'cast'; readonly dtype: DType; readonly args: readonly [Expression] }
  | { readonly op: Operator; readonly args: readonly Expression[] };

export const constant = (value: number): Expression => ({ op: 'number', value });

/** The distinct nodes of a tree, arguments before what uses them. */
export function nodesOf(root: Expression): Expression[] {
  const seen = new Set<Expression>();
  const visit = (node: Expression): void => {
    if (seen.has(node)) return;
    if ('args' in node) node.args.forEach(visit);
    seen.add(node);
  };
  visit(root);
  return [...seen];
}

export function namesIn(root: Expression): string[] {
  return [...new Set(nodesOf(root).flatMap((node) => (node.op === 'name' ? [node.name] : [])))];
}

/** Rebuilds a tree from the leaves up, replacing each node for which `replace` gives another. */
export function rewrite(root: Expression, replace: (node: Expression) => Expression | undefined): Expression {
  const done = new Map<Expression, Expression>();
  for (const node of nodesOf(root)) {
    const rebuilt = 'args' in node ? ({ ...node, args: node.args.map((arg) => done.get(arg)) } as Expression) : node;
    done.set(node, replace(rebuilt) ?? rebuilt);
  }
  return done.get(root) as Expression;
}
