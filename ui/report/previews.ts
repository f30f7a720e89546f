/** Looks into the files of results. They are read back, so one that was up to date is shown like one just written. */
import { mkdtemp, open, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Work } from '../../engine/compute/work.js';
import { rowCount, type Table } from '../../engine/data/table.js';
import { fileError, messageOf, ScopeflowError } from '../../engine/errors.js';
import { pngOf } from '../../engine/figure/png.js';
import { isTableFile, readTable } from '../../engine/formats/tables/index.js';
import { formatBytes } from '../../engine/text/bytes.js';
import { type Content, Markup, markup } from './html.js';
import { tableOf } from './tables.js';
import { thumbnailOf } from './thumbnail.js';

const MOST_EMBEDDED_BYTES = 2.5e6;
const MOST_DRAWN_BYTES = 30e6;
const [DRAWN_WIDTH, THUMBNAIL_SIDE] = [800, 384];
const MOST_TABLE_BYTES = 8e6;
const TABLE_TOP_BYTES = 256e3;

export type PreviewKind = 'image' | 'figure' | 'table';

export interface Preview {
  readonly kind: PreviewKind;
  readonly body: Content;
  readonly about?: Content;
}

/** As a picture, an SVG document can neither run a script nor load anything. */
const embedded = (type: string, bytes: Uint8Array, name: string): Content =>
  markup`<img alt="${name}" src="data:image/${type};base64,${new Markup(Buffer.from(bytes).toString('base64'))}">`;

/** A figure with very many marks is shown as a picture of itself. */
export async function svgPreview(svg: string, name: string, work: Work): Promise<Content> {
  if (svg.length <= MOST_EMBEDDED_BYTES) return embedded('svg+xml', Buffer.from(svg), name);
  if (svg.length > MOST_DRAWN_BYTES) return markup`<p class="aside">The figure is too large to show.</p>`;
  const [width, height] = (/ width="(\d+)" height="(\d+)"/.exec(svg) ?? []).slice(1).map(Number);
  return embedded('png', await pngOf(svg, DRAWN_WIDTH / (Math.max(width, height) || DRAWN_WIDTH), work), name);
}

/** The whole lines at the start of a large table, read as a file of their own. */
async function topOf(path: string, work: Work): Promise<Table> {
  const file = await open(path);
  const { buffer } = await file.read({ buffer: Buffer.alloc(TABLE_TOP_BYTES) }).finally(() => file.close());
  const folder = await mkdtemp(join(tmpdir(), 'scopeflow-'));
  try {
    await writeFile(join(folder, basename(path)), buffer.subarray(0, buffer.lastIndexOf('\n') + 1));
    return await readTable(join(folder, basename(path)), {}, work);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

async function look(path: string, kind: PreviewKind, work: Work): Promise<Omit<Preview, 'kind'>> {
  const { size } = await stat(path);
  const isSvg = /\.svg$/i.test(path);
  if ((isSvg && size > MOST_DRAWN_BYTES) || (/\.json$/i.test(path) && size > MOST_TABLE_BYTES))
    throw new ScopeflowError(`${formatBytes(size)} is too large to show`);
  if (kind === 'table') {
    const isWhole = size <= MOST_TABLE_BYTES;
    const table = await (isWhole ? readTable(path, {}, work) : topOf(path, work));
    return { body: tableOf(table.columns, isWhole ? rowCount(table) : undefined) };
  }
  if (isSvg) return { body: await svgPreview(await readFile(path, 'utf8'), basename(path), work) };
  if (kind === 'figure' && /\.png$/i.test(path) && size <= MOST_EMBEDDED_BYTES)
    return { body: embedded('png', await readFile(path), basename(path)) };
  const { picture, about } = await thumbnailOf(path, kind === 'figure' ? DRAWN_WIDTH : THUMBNAIL_SIDE, work);
  return { body: picture, about: kind === 'image' && about };
}

export const kindOfFile = (path: string, isFigure: boolean): PreviewKind =>
  isTableFile(path) ? 'table' : isFigure || /\.svg$/i.test(path) ? 'figure' : 'image';

/** A file that cannot be shown says why, and does not cost the report. */
export async function previewOf(path: string, kind: PreviewKind, work: Work): Promise<Preview> {
  try {
    return { kind, ...(await look(path, kind, work)) };
  } catch (error) {
    const plain = fileError(error, 'read', path);
    const reason = plain instanceof ScopeflowError ? plain.reason : messageOf(plain);
    return { kind, body: markup`<p class="aside">No preview: ${reason}</p>` };
  }
}
