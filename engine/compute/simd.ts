import { sharedMemory } from './heap.js';

/** Runs WebAssembly on the shared heap. */
export function instantiate<Exports>(bytes: Uint8Array, imports: Record<string, unknown> = {}): Exports {
  const env = { ...imports, memory: sharedMemory() };
  return new WebAssembly.Instance(new WebAssembly.Module(bytes as Uint8Array<ArrayBuffer>), { env }).exports as Exports;
}

/** What the build makes of a `name.as.ts`: a function that gives its exports, compiling them on first use. */
export function simdModule<Exports>(base64: string): () => Exports {
  let exports: Exports | undefined;
  return () => (exports ??= instantiate<Exports>(Buffer.from(base64, 'base64')));
}
