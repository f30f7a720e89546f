import { ScopeflowError } from '../errors.js';
import { type ByteSource, FileSource } from './bytes/source.js';
import type { ImageFormat, ListedFormat, Probe } from './format.js';
import { FORMATS } from './list.js';

const HEAD_BYTES = 4096;

/** Formats that are not read, by how their files start. */
const VENDORS: readonly (readonly [name: string, mark: RegExp])[] = [
  ['Zeiss CZI', /^ZISRAWFILE/],
  ['Nikon ND2', /^\xda\xce\xbe\n/],
  ['Leica LIF', /^p\0\0\0.{4}\*/s],
];

const loaded = new Map<ListedFormat, Promise<ImageFormat>>();

/** A format's code. Even a repeated `import()` takes longer than reading a small file. */
export function codeOf(format: ListedFormat): Promise<ImageFormat> {
  const code = loaded.get(format) ?? format.load().then((module) => module.default);
  loaded.set(format, code);
  return code;
}

export function probeOf(source: ByteSource): Probe {
  const isFolder = source instanceof FileSource && source.isFolder;
  return { path: source.path, isFolder, head: source.upTo(0, HEAD_BYTES) };
}

export const formatOf = (probe: Probe): ListedFormat | undefined => FORMATS.find(({ recognises }) => recognises(probe));

export function vendorOf({ path, head }: Probe): string | undefined {
  const start = head.toString('latin1', 0, 16);
  // The first ND2 files were JPEG 2000 containers.
  if (/\.nd2$/i.test(path) && start.startsWith('jP  ', 4)) return 'Nikon ND2';
  return VENDORS.find(([, mark]) => mark.test(start))?.[0];
}

function mistakenFor(path: string): string | undefined {
  if (/\.(csv|tsv|ecsv|xlsx?)$/i.test(path))
    return 'by its name it is a table; give an image here, or read it with table.read';
  if (/\.ya?ml$/i.test(path))
    return 'by its name it is a graph or a rig; give an image here, or check it with "scopeflow validate"';
  return undefined;
}

/** Says why no format reads a file. */
export function notRecognised(probe: Probe): ScopeflowError {
  const vendor = vendorOf(probe);
  if (vendor) {
    return new ScopeflowError(
      `this is a ${vendor} file, which is unsupported; convert it with Bio-Formats (bfconvert FILE out.ome.tif), ` +
        'or export it as OME-TIFF',
    );
  }
  const names = FORMATS.map(({ name }) => name).filter((name) => name !== 'raw');
  const cause = probe.isFolder
    ? 'it is a folder, and no Zarr store; name a file in it'
    : probe.head.length === 0
      ? 'the file is empty; copy or export it again'
      : (mistakenFor(probe.path) ?? `the formats are ${names.join(', ')}; for raw pixels, give dtype and shape`);
  return new ScopeflowError(`not a recognised image: ${cause}`);
}
