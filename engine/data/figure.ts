import type { Work } from '../compute/work.js';

/** A plot or a picture: data and a description, drawn only when asked for. */
export interface Figure {
  /** A whole SVG document, `width` pixels wide or of the figure's natural width. */
  draw(work: Work, width?: number): Promise<string>;
}
