import type { Image } from './image.js';

export interface Pyramid {
  readonly levels: number;
  /** 0 is the image itself. */
  level(index: number): Promise<Image>;
}

/**
 * The coarser copies that a file stores of an image. They are found by the image's `read`, so that they follow it
 * through a change of description, and through no change of pixels.
 */
export const pyramids = new WeakMap<Image['read'], Pyramid>();
