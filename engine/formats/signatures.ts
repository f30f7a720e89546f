import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { constants, gunzipSync } from 'node:zlib';
import type { Probe } from './format.js';

const has = (head: Buffer, offset: number, mark: string): boolean =>
  head.toString('latin1', offset, offset + mark.length) === mark;

/** MATLAB and others put a block of their own in front. */
export const isHdf5 = ({ head }: Probe): boolean =>
  [0, 512, 1024, 2048].some((offset) => has(head, offset, '\x89HDF\r\n\x1a\n'));

export const isZarr = ({ path, isFolder }: Probe): boolean =>
  isFolder && ['zarr.json', '.zgroup', '.zarray', '.zattrs'].some((name) => existsSync(join(path, name)));

/** A zip file whose first member is an array. */
export const isNpz = ({ head }: Probe): boolean =>
  has(head, 0, 'PK\x03\x04') && head.length > 30 && has(head, 26 + head.readUInt16LE(26), '.npy');

function gunzippedStart(head: Buffer): Buffer {
  try {
    return gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    return head;
  }
}

export function isNifti({ path, head }: Probe): boolean {
  const isGzip = has(head, 0, '\x1f\x8b');
  const start = isGzip ? gunzippedStart(head) : head;
  if (/^n[+i]1\0/.test(start.toString('latin1', 344, 348)) || /^n[+i]2\0/.test(start.toString('latin1', 4, 8)))
    return true;
  // One that is damaged within its header should be called so.
  return /\.nii(\.gz)?$/i.test(path) && (isGzip ? start === head || start.length < 348 : has(head, 0, '\x5c\x01\0\0'));
}
