import type { Draft, ImageFacts, Keys, PortType } from './graphs.js';

export interface Outlet {
  readonly node: string;
  /** By default the node's first. */
  readonly port?: string;
}

export interface ColumnFacts {
  readonly name: string;
  readonly unit?: string;
  readonly isNumeric: boolean;
}

/** `id` names the value in further calls. It changes exactly when the value could. */
export type PreviewValue =
  | { readonly type: 'image'; readonly id: string; readonly image: ImageFacts }
  | { readonly type: 'table'; readonly id: string; readonly columns: readonly ColumnFacts[]; readonly rows: number }
  | { readonly type: 'number'; readonly value: number }
  | { readonly type: 'figure'; readonly svg: string }
  | { readonly type: 'none'; readonly reason: string };

export interface Preview {
  readonly items: readonly Keys[];
  /** The index of the one that is shown. */
  readonly item: number;
  readonly value: PreviewValue;
  /** The output on the node's main input, for before-and-after. */
  readonly before?: Outlet;
  /** The outputs that could be laid over an image, the nearest in the graph first. */
  readonly overlays: readonly (Outlet & { readonly type: PortType })[];
}

/** A rectangle of one plane, counted in samples that each stand for `step` × `step` pixels. Only whole blocks count. */
export interface TileRequest {
  readonly t: number;
  readonly c: number;
  readonly z: number;
  readonly y: number;
  readonly x: number;
  readonly height: number;
  readonly width: number;
  readonly step: number;
}

export type Row = readonly (number | string)[];

export interface Sorting {
  readonly column: string;
  readonly isDescending: boolean;
}

export interface PreviewCalls {
  /** The item shown is the first of those that agree best with `item`. */
  'preview.open': (argument: { draft: Draft; item?: Keys } & Outlet) => Preview;
  /** Samples of the image's type, row by row. Here and below, null means that the preview must be opened again. */
  'preview.tile': (argument: { id: string } & TileRequest) => Uint8Array | null;
  'preview.rows': (argument: { id: string; start: number; count: number; sorting?: Sorting }) => Row[] | null;
  /** The columns `x` and `y` of the rows that lie on a plane, as pairs of float32. */
  'preview.spots': (argument: { id: string; t?: number; z?: number }) => Uint8Array | null;
  /** How far the oldest pass over pixels has come, from 0 to 1. */
  'preview.progress': () => { node: string; progress: number } | null;
}

export interface PreviewEvents {
  /** A preview has computed what `graph.describe` last gave this page as not yet known. */
  'preview.learnt': { node: string };
}
