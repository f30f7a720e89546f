import type { Offer } from '../gpu/offer.js';
import { importLinked } from '../plugins/link.js';
import { Block, type BlockHandle } from './block.js';

/**
 * A pure function that can run on a worker. Among its arguments, blocks and lists of blocks are shared with the
 * caller; everything else, and the result, is copied.
 */
export interface Kernel<Args extends object, Result = void> {
  /** A function cannot cross threads, so a worker imports this module and looks the kernel up by name. */
  readonly url: string;
  readonly name: string;
  /** Takes long even on little data, so never runs on the main thread. */
  readonly slow: boolean;
  readonly run: (args: Args) => Result | Promise<Result>;
  /** @internal The same call as a GPU could do it. See `withGpu`. */
  readonly offer?: (args: Args) => Offer | undefined;
}

type AnyKernel = Kernel<object, unknown>;

const kernels = new Map<string, AnyKernel>();

/** Declares a kernel. Call it at the top level of a module, with `import.meta.url` and a name of its own. */
export function defineKernel<Args extends object, Result = void>(
  url: string,
  name: string,
  run: (args: Args) => Result | Promise<Result>,
  { slow = false } = {},
): Kernel<Args, Result> {
  const kernel = { url, name, slow, run };
  if (kernels.has(`${url}#${name}`)) throw new Error(`two kernels are named "${name}"`);
  kernels.set(`${url}#${name}`, kernel as AnyKernel);
  return kernel;
}

/** A kernel whose calls a GPU may do in its place. */
export function withGpu<Args extends object>(
  kernel: Kernel<Args>,
  offer: (args: Args) => Offer | undefined,
): Kernel<Args> {
  return { ...kernel, offer };
}

export async function findKernel(url: string, name: string): Promise<AnyKernel> {
  if (!kernels.has(`${url}#${name}`)) await importLinked(url);
  const kernel = kernels.get(`${url}#${name}`);
  if (!kernel) throw new Error(`${url} does not define the kernel "${name}" at its top level`);
  return kernel;
}

/** A kernel's arguments, ready to be posted. */
export interface Packed {
  readonly copied: Record<string, unknown>;
  readonly shared: Record<string, BlockHandle | BlockHandle[]>;
  /** The size of the blocks. */
  readonly bytes: number;
}

export function pack(args: object): Packed {
  const copied: Packed['copied'] = {};
  const shared: Packed['shared'] = {};
  let bytes = 0;
  const handleOf = ({ dtype, width, height, address, byteLength }: Block): BlockHandle => {
    bytes += byteLength;
    return { dtype, width, height, address };
  };
  for (const [name, value] of Object.entries(args)) {
    if (value instanceof Block) shared[name] = handleOf(value as Block);
    else if (Array.isArray(value) && value[0] instanceof Block) shared[name] = (value as Block[]).map(handleOf);
    else copied[name] = value;
  }
  return { copied, shared, bytes };
}

export function unpack({ copied, shared }: Packed): object {
  const borrow = (handle: BlockHandle): Block => Block.borrow(handle);
  const blocks = Object.entries(shared).map(
    ([name, value]) => [name, Array.isArray(value) ? value.map(borrow) : borrow(value)] as const,
  );
  return { ...copied, ...Object.fromEntries(blocks) };
}
