import { type Column, columnOf, isNumeric, rowCount, type Table } from '../data/table.js';
import { ScopeflowError } from '../errors.js';
import { evaluate } from '../expression/rows.js';
import { COMPARISONS, constant, type Expression, namesIn, nodesOf, rewrite } from '../expression/tree.js';
import { quote } from '../text/suggest.js';
import { ranksOf, sortedTexts } from './order.js';

const ROWS_AT_ONCE = 2 ** 16;

/** A column without any value has no type of its own: an empty file's column of wells reads as numbers. */
type Kind = 'number' | 'text' | 'either';

const kindOfColumn = (column: Column): Kind =>
  !isNumeric(column) ? 'text' : column.values.every(Number.isNaN) ? 'either' : 'number';

function named(node: Expression): string {
  if (node.op === 'name') return `column ${quote(node.name)}`;
  return node.op === 'text' ? quote(node.value) : node.op === 'number' ? `${node.value}` : 'the result of a part';
}

/** Checks that text is only compared and chosen. Gives the nodes that stand for text. */
function textNodes(root: Expression, columns: ReadonlyMap<string, Column>): Set<Expression> {
  const kinds = new Map<Expression, Kind>();
  const alike = (sides: readonly Expression[]): Kind => {
    const [text, number] = (['text', 'number'] as const).map((kind) => sides.find((side) => kinds.get(side) === kind));
    if (text && number) {
      throw new ScopeflowError(
        `${named(text)} is text, but ${named(number)} is a number; write text in quotes and numbers without, or check the column's cells`,
      );
    }
    if (text) for (const side of sides) kinds.set(side, 'text');
    return text ? 'text' : 'number';
  };
  const kindOf = (node: Expression): Kind => {
    if (node.op === 'name') return kindOfColumn(columns.get(node.name) as Column);
    if (!('args' in node)) return node.op === 'text' ? 'text' : 'number';
    const isComparison = (COMPARISONS as readonly string[]).includes(node.op);
    const numeric = isComparison ? [] : node.op === '?' ? node.args.slice(0, 1) : node.args;
    const text = numeric.find((arg) => kinds.get(arg) === 'text');
    if (text)
      throw new ScopeflowError(
        `${named(text)} is text, which can only be compared; use == or !=, or check the column's cells`,
      );
    const kind = alike(node.args.slice(numeric.length));
    return isComparison ? 'number' : kind;
  };
  for (const node of nodesOf(root)) kinds.set(node, kindOf(node));
  return new Set([...kinds].flatMap(([node, kind]) => (kind === 'text' ? [node] : [])));
}

function numbersAtRows(
  expression: Expression,
  columns: ReadonlyMap<string, Float64Array>,
  count: number,
): Float64Array {
  const values = new Float64Array(count);
  for (let first = 0; first < count; first += ROWS_AT_ONCE) {
    const end = Math.min(first + ROWS_AT_ONCE, count);
    const parts = new Map([...columns].map(([name, all]) => [name, all.subarray(first, end)]));
    values.set(evaluate(expression, parts, end - first), first);
  }
  return values;
}

/** An expression at each row of a table. Text takes part as its rank among all the text involved. */
export function evaluateRows(expression: Expression, table: Table): Column['values'] {
  const columns = new Map(namesIn(expression).map((name) => [name, columnOf(table, name)]));
  const texts = textNodes(expression, columns);
  const literals = [...texts].flatMap((node) => (node.op === 'text' ? [node.value] : []));
  const sorted = sortedTexts([
    [''],
    literals,
    ...[...columns.values()].flatMap((column) => (isNumeric(column) ? [] : [column.values as string[]])),
  ]);
  const rank = ranksOf(sorted);
  const numeric = rewrite(expression, (node) => {
    if (node.op === 'text') return constant(rank([node.value])[0]);
    return node.op === 'name' && texts.has(node) && isNumeric(columns.get(node.name) as Column)
      ? constant(0)
      : undefined;
  });
  const operands = namesIn(numeric).map((name) => {
    const column = columns.get(name) as Column;
    return [name, isNumeric(column) ? column.values : rank(column.values as string[])] as const;
  });
  const values = numbersAtRows(numeric, new Map(operands), rowCount(table));
  return texts.has(expression) ? Array.from(values, (index) => sorted[index]) : values;
}
