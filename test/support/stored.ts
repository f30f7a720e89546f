import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Image } from '../../engine/data/image.js';
import type { WriteOptions } from '../../engine/formats/format.js';
import { type ReadOptions, readImage } from '../../engine/formats/read.js';
import { writeImage } from '../../engine/formats/write.js';
import { folderWith } from './folders.js';
import { pixelsOf, withWork } from './graphs.js';

const DEFAULTS: WriteOptions = { compression: 'auto', pyramid: 1, bigtiff: 'auto', imagej: false };

/** Writes an image under this name in a new folder, and gives the path. */
export async function saved(image: Image, name: string, options: Partial<WriteOptions> = {}): Promise<string> {
  const path = join(folderWith(), name);
  await withWork((work) => writeImage(image, path, { ...DEFAULTS, ...options }, work));
  return path;
}

/** A file's description, its `pixels`, and the `warnings` it gave. */
export async function loaded(path: string, options: ReadOptions = {}) {
  const warnings: string[] = [];
  const image = await readImage(path, options, (line) => warnings.push(line));
  return { ...image.description, pixels: await pixelsOf(image), warnings };
}

/** Changes a file's bytes, in place or by giving others. */
export function altered(path: string, change: (bytes: Buffer) => unknown): string {
  const bytes = readFileSync(path);
  const result = change(bytes);
  writeFileSync(path, typeof result === 'string' || ArrayBuffer.isView(result) ? (result as Buffer) : bytes);
  return path;
}

/** 0, 1, 2, …, which Python scripts make with `arange`. */
export const ramp = (count: number, modulus = Infinity) => Array.from({ length: count }, (_, i) => i % modulus);
