import { ScopeflowError } from '../errors.js';
import { formatBytes } from '../text/bytes.js';

/*
 * All pixels live in one WebAssembly memory that every thread shares, so a plane passes from a file read to a SIMD
 * loop on a worker without a copy. Growing the memory is atomic: each thread grows it to claim ranges of its own, and
 * allocates within those without a lock.
 */

const PAGE = 65536;
export const HEAP_LIMIT = 65536 * PAGE;
const LEAST_CLAIM = 16 * 2 ** 20;
/** Alignment, and spare bytes after each allocation: SIMD loops may read a whole vector at the last sample. */
const LINE = 64;

export interface Range {
  start: number;
  end: number;
}

let memory: WebAssembly.Memory | undefined;
let buffer: SharedArrayBuffer | undefined;
let onClaim: ((range: Range) => void) | undefined;
let used = 0;
/** Sorted and never adjacent. The lowest fit is taken, so the same warm pages serve again and again. */
const unused: Range[] = [];

export function sharedMemory(): WebAssembly.Memory {
  return (memory ??= new WebAssembly.Memory({ initial: 1, maximum: HEAP_LIMIT / PAGE, shared: true }));
}

/** Makes a worker use the main thread's memory, and report its claims so that they can be taken back when it ends. */
export function joinHeap(shared: WebAssembly.Memory, report: (range: Range) => void): void {
  memory = shared;
  onClaim = report;
}

/** The memory's bytes, up to `end` at least. */
export function heapBuffer(end: number): SharedArrayBuffer {
  if (buffer === undefined || buffer.byteLength < end) {
    sharedMemory().grow(0); // Makes this thread see what another has grown.
    // The browser's typings, under which the editor is checked, know of no shared memory.
    const grown: unknown = sharedMemory().buffer;
    buffer = grown as SharedArrayBuffer;
  }
  return buffer;
}

/** Bytes that this thread has allocated and not freed. */
export const heapInUse = (): number => used;

const padded = (bytes: number): number => Math.ceil(bytes / LINE) * LINE + LINE;

export function allocate(bytes: number): number {
  const size = padded(bytes);
  let index = unused.findIndex((range) => range.end - range.start >= size);
  if (index < 0) index = claim(size);
  const range = unused[index];
  const address = range.start;
  range.start += size;
  if (range.start === range.end) unused.splice(index, 1);
  used += size;
  return address;
}

export function free(address: number, bytes: number): void {
  used -= padded(bytes);
  addRange({ start: address, end: address + padded(bytes) });
}

function claim(size: number): number {
  const pages = Math.ceil(Math.max(size, LEAST_CLAIM) / PAGE);
  let start: number;
  try {
    start = sharedMemory().grow(pages) * PAGE;
  } catch (cause) {
    throw new ScopeflowError(
      `out of working memory: ${formatBytes(size)} more are needed, and the pixels in work at one time are limited to ` +
        '4 GiB; crop or bin the image first, or lower --threads',
      { cause },
    );
  }
  onClaim?.({ start, end: start + pages * PAGE });
  return addRange({ start, end: start + pages * PAGE });
}

/** Makes a range available to this thread. Returns the index of the free range that holds it. */
export function addRange({ start, end }: Range): number {
  let index = unused.findIndex((range) => range.end >= start);
  if (index < 0) index = unused.length;
  let joined = 0;
  while (index + joined < unused.length && unused[index + joined].start <= end) {
    start = Math.min(start, unused[index + joined].start);
    end = Math.max(end, unused[index + joined].end);
    joined++;
  }
  unused.splice(index, joined, { start, end });
  return index;
}
