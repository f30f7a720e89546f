/** The sections that show what a run made. */
import { basename, dirname, sep } from 'node:path';
import type { Work } from '../../engine/compute/work.js';
import { AXES, formatShape, type Shape } from '../../engine/data/description.js';
import { formatKeys } from '../../engine/files/keys.js';
import type { GraphNode } from '../../engine/graph/graph.js';
import type { Output } from '../../engine/run/outputs.js';
import { naturalOrder } from '../../engine/text/natural-order.js';
import { displayPath } from '../../engine/text/paths.js';
import type { Account } from './account.js';
import { andMore, type Content, counted, formatCount, type Markup, markup } from './html.js';
import { kindOfFile, previewOf, type PreviewKind, svgPreview } from './previews.js';
import { formatNumber, MOST_ROWS, tableOf } from './tables.js';

const MOST_SAMPLES: Readonly<Record<PreviewKind, number>> = { image: 8, figure: 4, table: 2 };
const MOST_GROUPS = 60;
const MOST_PREVIEW_BYTES = 12e6;
const MOST_LISTED = 100;

interface Made {
  readonly path: string;
  readonly isUpToDate: boolean;
}

/** The first, the last, and others evenly between. */
function sampled<T>(all: readonly T[], count: number): readonly T[] {
  if (all.length <= count) return all;
  return Array.from({ length: count }, (_, i) => all[Math.round((i * (all.length - 1)) / (count - 1))]);
}

function card(kind: PreviewKind, body: Content, name: Content, about?: Content): Markup {
  return markup`<figure class="${kind}"><div class="view">${body}</div><figcaption>${name}${about}</figcaption></figure>\n`;
}

function nameOf({ path, isUpToDate }: Made): Content {
  const folder = dirname(displayPath(path));
  return markup`<b>${basename(path)}</b><span class="path">${folder}${sep}${isUpToDate && markup` <em class="tag">up to date</em>`}</span>`;
}

function listOfFiles(files: readonly Made[]): Content {
  const lines = files.slice(0, MOST_LISTED).map(({ path }) => markup`<li>${displayPath(path)}</li>`);
  return markup`<details><summary>List the files</summary><ul class="files">${lines}</ul>${andMore(files.length, lines.length, 'file')}</details>`;
}

/** The rows of all items one below the other, with their keys in front. */
function stacked(
  values: readonly Output[],
  columnsOf: (output: Output) => Record<string, (number | string)[]>,
): Content {
  const lengthOf = (output: Output): number => Object.values(columnsOf(output))[0]?.length ?? 0;
  const filled = values.filter(lengthOf).slice(0, MOST_ROWS);
  const rows = filled.flatMap((output) =>
    Array.from({ length: Math.min(lengthOf(output), MOST_ROWS) }, (_, row) => ({ output, row })),
  );
  const names = new Set([values[0], ...filled].flatMap((output) => Object.keys(columnsOf(output))));
  const columns = [
    ...Object.keys(values[0].keys).map((name) => ({ name, values: rows.map(({ output }) => output.keys[name]) })),
    ...[...names].map((name) => ({
      name,
      values: rows.map(({ output, row }) => columnsOf(output)[name]?.[row] ?? ''),
    })),
  ];
  return tableOf(
    columns,
    values.reduce((sum, output) => sum + lengthOf(output), 0),
  );
}

function columnsOfOutput(name: string, output: Output): Record<string, (number | string)[]> {
  if (output.type === 'table') return output.value;
  if (output.type !== 'image') return { [name]: [output.value as number] };
  const { shape, dtype, channels } = output.value;
  const lengths = Object.fromEntries(AXES.map((axis, index) => [axis, shape[index]])) as Shape;
  return { shape: [formatShape(lengths)], type: [dtype], channels: [channels.join(', ')] };
}

/** Shows samples of each writer's files and of each output, until the page has had its share of bytes. */
export class Gallery {
  #bytes = 0;

  constructor(
    private readonly account: Account,
    private readonly work: Work,
  ) {}

  async outputs(): Promise<Content[]> {
    const all = Object.entries(this.account.result.outputs).filter(([, values]) => values.length > 0);
    const isLone = ([, [first, second]]: [string, Output[]]): boolean =>
      first.type === 'number' && !second && formatKeys(first.keys) === '';
    const numbers = all.filter(isLone).slice(0, MOST_GROUPS);
    const others = all.filter((entry) => !isLone(entry)).slice(0, MOST_GROUPS);
    const tiles = numbers.map(
      ([name, [{ value }]]) => markup`<div><dt>${name}</dt><dd>${formatNumber(value as number)}</dd></div>`,
    );
    const blocks: Content[] = [];
    for (const [name, values] of others)
      blocks.push(markup`<div><h3>${name}</h3>${await this.#output(name, values)}</div>`);
    const parts = [
      tiles.length > 0 && markup`<dl class="tiles">${tiles}</dl>`,
      markup`<div class="outputs">${blocks}</div>`,
    ];
    return all.length === 0 ? [] : [...parts, andMore(all.length, numbers.length + others.length, 'output')];
  }

  async results(): Promise<Content[]> {
    const { graph, result } = this.account;
    const byNode = new Map(graph.nodes.map(({ id }) => [id, [] as Made[]]));
    const others: Made[] = [];
    const upToDate = new Set(result.upToDate);
    for (const path of [...new Set([...result.files, ...upToDate])].sort(naturalOrder))
      (byNode.get(result.writers[path]) ?? others).push({ path, isUpToDate: upToDate.has(path) });
    const writers = graph.nodes.filter(({ id }) => byNode.get(id)?.length);
    const lone: Record<PreviewKind, Content[]> = { image: [], figure: [], table: [] };
    const batches: Content[] = [];
    for (const node of writers.slice(0, MOST_GROUPS)) {
      const files = byNode.get(node.id) as Made[];
      const { kind, cards } = await this.#cards(node, files);
      if (files.length === 1) lone[kind].push(cards);
      else {
        const share = cards.length < files.length ? `, of which ${formatCount(cards.length)} are shown` : '';
        batches.push(markup`<h3>${node.id} <small>${counted(files.length, 'file')}${share}</small></h3>
<div class="cards">${cards}</div>${cards.length < files.length && listOfFiles(files)}`);
      }
    }
    const grid = (cards: Content[]): Content => cards.length > 0 && markup`<div class="cards">${cards}</div>`;
    if (others.length > 0)
      batches.push(markup`<h3>Other files <small>${formatCount(others.length)}</small></h3>${listOfFiles(others)}`);
    if (writers.length + others.length === 0) return [];
    return [
      grid([...lone.figure, ...lone.image, ...lone.table]),
      batches,
      andMore(writers.length, MOST_GROUPS, 'writer'),
    ];
  }

  async #cards({ type }: GraphNode, files: readonly Made[]): Promise<{ kind: PreviewKind; cards: Content[] }> {
    const isFigure = [...type.inputs.values()][0]?.type === 'figure';
    const kind = kindOfFile(files[0].path, isFigure);
    const cards: Content[] = [];
    for (const made of sampled(files, MOST_SAMPLES[kind])) {
      cards.push(
        await this.#card(kind, nameOf(made), () => previewOf(made.path, kindOfFile(made.path, isFigure), this.work)),
      );
    }
    return { kind, cards };
  }

  async #output(name: string, values: readonly Output[]): Promise<Content> {
    if (values[0].type !== 'figure') return stacked(values, (output) => columnsOfOutput(name, output));
    const cards: Content[] = [];
    for (const { keys, value } of sampled(values, MOST_SAMPLES.figure)) {
      const draw = async () => ({ body: await svgPreview((value as { svg: string }).svg, name, this.work) });
      cards.push(await this.#card('figure', markup`<b>${formatKeys(keys) || name}</b>`, draw));
    }
    return markup`<div class="cards">${cards}</div>${andMore(values.length, cards.length, 'figure')}`;
  }

  async #card(kind: PreviewKind, name: Content, show: () => Promise<{ body: Content; about?: Content }>) {
    if (this.#bytes > MOST_PREVIEW_BYTES)
      return card(kind, markup`<p class="aside">No preview, to keep this page small.</p>`, name);
    const { body, about } = await show();
    const made = card(kind, body, name, about);
    this.#bytes += made.text.length;
    return made;
  }
}
