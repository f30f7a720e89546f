import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, stat, statfs } from 'node:fs/promises';
import type { IncomingMessage } from 'node:http';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { fileError, ScopeflowError } from '../../engine/errors.js';
import { allowed } from '../../engine/files/confine.js';
import { provenanceOf } from '../../engine/provenance/find.js';
import { formatBytes } from '../../engine/text/bytes.js';
import { decodeText } from '../../engine/text/decode.js';
import { stemOf } from '../../engine/text/paths.js';
import { quote } from '../../engine/text/suggest.js';
import type { Uploaded } from '../protocol/files.js';
import { kindOfFile } from './folders.js';
import { checkGraphSize } from './graph-files.js';

const MOST_UPLOAD_BYTES = 4e9;
const UPLOADS = 'uploads';

async function hashOf(path: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(allowed(path)), hash);
  return hash.digest('hex');
}

/** A damaged file carries none. It is stored all the same, and its reader says what is wrong. */
function graphIn(path: string): string | undefined {
  try {
    return provenanceOf(path)?.graph;
  } catch (error) {
    if (error instanceof ScopeflowError) return undefined;
    throw error;
  }
}

/** Moves a file into a folder under a name that is free, unless the same file is there already. */
async function keep(staged: string, folder: string, name: string): Promise<string> {
  const [stem, { size }] = [stemOf(name), await stat(staged)];
  await mkdir(allowed(folder, 'write'), { recursive: true });
  for (let count = 1; ; count++) {
    const path = allowed(join(folder, count === 1 ? name : `${stem}-${count}${name.slice(stem.length)}`), 'write');
    if (!existsSync(path)) return rename(staged, path).then(() => path);
    if ((await stat(path)).size === size && (await hashOf(path)) === (await hashOf(staged))) return path;
  }
}

/** Takes a dropped file. A browser does not tell where that lies, so data is copied to `uploads` in the working folder. */
export async function receiveUpload(
  request: IncomingMessage,
  params: URLSearchParams,
  folder: string,
): Promise<Uploaded> {
  const name = params.get('name') ?? '';
  if (!/^[^.\\/:\p{Cc}][^\\/:\p{Cc}]*$/u.test(name))
    throw new ScopeflowError(`${quote(name)} cannot be the name of an upload; rename the file`);
  // Node reads no more than the length that is announced.
  const size = Number(request.headers['content-length']);
  if (Number.isNaN(size)) throw new ScopeflowError('an upload must say how long it is', { file: name });
  const kind = kindOfFile(name);
  if (kind === 'graph') {
    checkGraphSize(size, name);
    return { kind, text: decodeText(await buffer(request)), isCarried: false };
  }
  const { bavail, bsize } = await statfs(folder);
  if (size > Math.min(MOST_UPLOAD_BYTES, bavail * bsize)) {
    const limit =
      size > MOST_UPLOAD_BYTES ? 'over the limit of 4 GB for a dropped file' : 'more than the disk has free';
    throw new ScopeflowError(`${formatBytes(size)} is ${limit}; choose it with the file picker, which copies nothing`, {
      file: name,
    });
  }
  let staging: string | undefined;
  try {
    staging = await mkdtemp(join(folder, '.upload-'));
    const staged = join(staging, name);
    await pipeline(request, createWriteStream(staged));
    const carried = params.get('as') === 'data' ? undefined : graphIn(staged);
    if (carried !== undefined) return { kind: 'graph', text: carried, isCarried: true };
    return { kind, path: await keep(staged, join(folder, UPLOADS), name) };
  } catch (error) {
    throw fileError(error, 'write', join(folder, UPLOADS, name));
  } finally {
    if (staging) await rm(staging, { recursive: true, force: true });
  }
}
