/** Small values in files that know what they were made from, and whether they are whole. */
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from '../formats/streams/checksums.js';
import { displayPath } from '../text/paths.js';

const CHECKSUM_BYTES = 4;
/** A fingerprint, as text. */
const KEY_BYTES = 32;
const HEAD_BYTES = CHECKSUM_BYTES + KEY_BYTES;

export function seal(fingerprint: string, value: unknown): Buffer {
  const sealed = Buffer.concat([Buffer.alloc(HEAD_BYTES), serialize(value)]);
  sealed.write(fingerprint, CHECKSUM_BYTES, KEY_BYTES, 'latin1');
  sealed.writeUInt32LE(crc32(sealed.subarray(CHECKSUM_BYTES)));
  return sealed;
}

/** Nothing if a newer Node wrote it. */
export function unseal(sealed: Buffer): unknown {
  try {
    return deserialize(sealed.subarray(HEAD_BYTES));
  } catch {
    return undefined;
  }
}

/** A file's bytes, if they hold the value of this fingerprint. A corrupt file is removed, with a warning. */
export function readSealed(path: string, fingerprint: string, warn: (message: string) => void): Buffer | undefined {
  try {
    // Most are not there, and an error costs more than asking.
    if (!statSync(path, { throwIfNoEntry: false })) return undefined;
    const sealed = readFileSync(path);
    if (sealed.length > HEAD_BYTES && sealed.readUInt32LE() === crc32(sealed.subarray(CHECKSUM_BYTES)))
      return sealed.toString('latin1', CHECKSUM_BYTES, HEAD_BYTES) === fingerprint ? sealed : undefined;
    warn(`${displayPath(path)}: the stored value is corrupt, so it is made again`);
    rmSync(path, { force: true });
  } catch {
    // What cannot be read is computed.
  }
  return undefined;
}

/** The file appears whole or not at all. `scratch` is an unused path on the same disk. */
export function writeSealed(path: string, sealed: Buffer, scratch: string): void {
  try {
    writeFileSync(scratch, sealed);
    renameSync(scratch, path);
  } catch (error) {
    rmSync(scratch, { force: true });
    throw error;
  }
}
