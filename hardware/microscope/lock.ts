import { createHash } from 'node:crypto';
import { linkSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errorCode, fileError, ScopeflowError } from '../../engine/errors.js';
import { isRunning } from '../../engine/files/staging.js';

function holderOf(lock: string): number | undefined {
  try {
    const pid = Number(readFileSync(lock, 'utf8'));
    return pid > 0 && isRunning(pid) ? pid : undefined;
  } catch {
    return undefined;
  }
}

/** Keeps other processes from a rig until it is disposed. The lock of one that has died is taken over. */
export function lockRig(file: string): Disposable {
  const name = createHash('sha256').update(realpathSync(file)).digest('hex').slice(0, 16);
  const lock = join(tmpdir(), `scopeflow-rig-${name}.lock`);
  const draft = `${lock}.${process.pid}`;
  try {
    writeFileSync(draft, String(process.pid));
    for (;;) {
      try {
        // A link appears whole or not at all, so nobody reads a lock that is still empty.
        linkSync(draft, lock);
        return { [Symbol.dispose]: () => rmSync(lock, { force: true }) };
      } catch (error) {
        if (errorCode(error) !== 'EEXIST') throw error;
      }
      const holder = holderOf(lock);
      if (holder !== undefined)
        throw new ScopeflowError(`the rig is in use by process ${holder}; stop that run, or close that editor`, {
          file,
        });
      rmSync(lock, { force: true });
    }
  } catch (error) {
    throw fileError(error, 'write', lock);
  } finally {
    rmSync(draft, { force: true });
  }
}
