import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { realPathOf } from './confine.js';

/** The file is whole at every moment, keeps its permissions, and stays where a link to it leads. */
export function replaceFile(path: string, bytes: Uint8Array): void {
  const target = realPathOf(path);
  const staged = join(dirname(target), `.${basename(target)}.${randomUUID()}`);
  const present = fs.statSync(target, { throwIfNoEntry: false });
  if (present) fs.accessSync(target, fs.constants.W_OK);
  fs.mkdirSync(dirname(target), { recursive: true });
  try {
    fs.writeFileSync(staged, bytes, { flag: 'wx', flush: true });
    if (present) fs.chmodSync(staged, present.mode);
    fs.renameSync(staged, target);
  } finally {
    fs.rmSync(staged, { force: true });
  }
}
