import type { Draft, ImageFacts, Keys } from './graphs.js';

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
  readonly before?: { readonly node: string; readonly port: string };
}

/** A rectangle of one plane, in pixels of the image, to be shown at one sample for every `step` × `step` of them. */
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

export interface Sorting {
  readonly column: string;
  readonly isDescending: boolean;
}

export interface PreviewCalls {
  /** By default the node's first output. The item shown is the first of those that agree best with `item`. */
  'preview.open': (argument: { draft: Draft; node: string; port?: string; item?: Keys }) => Preview;
  /** Samples of the image's type, row by row: ⌈height / step⌉ × ⌈width / step⌉. */
  'preview.tile': (argument: { id: string } & TileRequest) => Uint8Array;
  'preview.rows': (argument: { id: string; start: number; count: number; sorting?: Sorting }) => (number | string)[][];
  /** The rows of a table that lie on a plane, as float32 pairs of x and y in pixels. */
  'preview.spots': (argument: { id: string; t: number; z: number; pixelSize: ImageFacts['pixelSize'] }) => Uint8Array;
}
