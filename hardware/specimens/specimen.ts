import type { Table } from '../../engine/data/table.js';

/** A grid of pixels in the specimen. Lengths are in µm; `x`, `y` and `z` are those of the first pixel's centre. */
export interface View {
  readonly seed: number;
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly pixelSize: number;
  readonly width: number;
  readonly height: number;
  /** Where oblique light comes from, in degrees. */
  readonly azimuth?: number;
}

/** All that a simulated image shows. */
export interface Field extends View {
  readonly planes: number;
  readonly pixelSizeZ: number;
  /** How far the specimen has moved at each time point, in pixels. */
  readonly drift: readonly { readonly y: number; readonly x: number }[];
}

/** Something to look at. It has no edges and no resolution: any part of it can be made on its own, from the seed. */
export interface Specimen {
  readonly channels: readonly string[];
  /** Set if its planes are azimuths of the light, not depths: how many there usually are. */
  readonly angles?: number;
  /** Fills in the mean number of photons at each pixel, under even illumination. */
  shine(light: Float32Array, view: View, channel: number): void;
  /** Fills in the number of the object at each pixel of a view within the field, or 0. */
  outline(labels: Uint32Array, view: View, field: Field): void;
  /** A row for each object of the field. */
  truth(field: Field): Table;
}
