import { execFile } from 'node:child_process';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { ScopeflowError } from '../errors.js';

export interface Adapter {
  readonly name: string;
  readonly vendor: string;
  /** It is the CPU standing in for a GPU. */
  readonly software: boolean;
}

const PROBE_MS = 30_000;

/** The first request is the one that a run makes. */
const probeOf = (url: string): string => `
import { create } from ${JSON.stringify(url)};
const gpu = (globalThis.gpu = create([]));
const found = new Map();
for (const wish of [{ powerPreference: 'high-performance' }, { powerPreference: 'low-power' }, { forceFallbackAdapter: true }]) {
  const info = (await gpu.requestAdapter(wish))?.info;
  if (!info) continue;
  const name = info.device.replace(/-+$/, '') || info.description;
  found.set(name, { name, vendor: info.vendor, software: info.isFallbackAdapter });
}
console.log('\\n' + JSON.stringify([...found.values()]));`;

function webgpuUrl(): string {
  try {
    return pathToFileURL(createRequire(import.meta.url).resolve('webgpu')).href;
  } catch {
    throw new ScopeflowError(
      'the package webgpu is not installed; add it with "npm install webgpu@0.6" where scopeflow is installed ' +
        '(with -g if scopeflow was)',
    );
  }
}

/**
 * The adapters, the preferred one first. Another process asks for them, since on a machine without a GPU the drivers
 * print complaints of their own, and a broken one can crash or hang.
 */
export async function listAdapters(signal?: AbortSignal): Promise<Adapter[]> {
  const words = ['--input-type=module', '--eval', probeOf(webgpuUrl())];
  try {
    const options = { signal, timeout: PROBE_MS, windowsHide: true };
    const { stdout } = await promisify(execFile)(process.execPath, words, options);
    return JSON.parse(stdout.trimEnd().split('\n').at(-1) as string) as Adapter[];
  } catch (error) {
    const cause = /^\w*Error.*/m.exec((error as { stderr?: string }).stderr ?? '')?.[0] ?? 'it crashed or hung';
    throw new ScopeflowError(
      `the package webgpu could not look for a GPU (${cause}); check the graphics driver, and that webgpu is version 0.6`,
    );
  }
}
