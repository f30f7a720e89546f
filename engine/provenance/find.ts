import { lstatSync } from 'node:fs';
import { fileError } from '../errors.js';
import { allowed } from '../files/confine.js';
import { recordOf, vouchesFor } from '../files/record.js';
import { type ByteSource, FileSource } from '../formats/bytes/source.js';
import { isOmeXml } from '../formats/ome/mark.js';
import { Tiff } from '../formats/tiff/directory.js';
import { firstDirectory } from '../formats/tiff/page.js';
import { TAG } from '../formats/tiff/tags.js';
import { nodeAt, objectOf } from '../formats/zarr/store.js';
import { asProvenance, MOST_EMBEDDED_BYTES, type Provenance } from './provenance.js';

/** Most formats have it this near their start. */
const HEAD_BYTES = 2 ** 16;
const MARK = '{"scopeflowProvenance":';

export interface Found extends Provenance {
  /** It is from the result's record, and the result has been changed or copied since. */
  readonly altered?: true;
}

/** The first provenance in a text, whatever is around it. */
function parsedFrom(given: string): Provenance | undefined {
  // Editors of SVG escape the quotes.
  const text = given.includes(MARK) ? given : given.replaceAll('&quot;', '"');
  const start = text.indexOf(MARK);
  let depth = 0;
  for (const { 0: token, index } of start < 0 ? [] : text.slice(start).matchAll(/"[^"\\]*(?:\\.[^"\\]*)*"|[{}]/g)) {
    if (token === '{') depth++;
    if (token !== '}' || --depth > 0) continue;
    try {
      return asProvenance(JSON.parse(text.slice(start, start + index + 1)));
    } catch {
      break;
    }
  }
  return undefined;
}

function embeddedIn(source: ByteSource): Provenance | undefined {
  const textAt = (offset: number, length: number): string => source.upTo(offset, length).toString('latin1');
  const head = textAt(0, HEAD_BYTES);
  const reach = MOST_EMBEDDED_BYTES + HEAD_BYTES;
  if (/^(II[*+]\0|MM\0[*+])/.test(head)) {
    const first = firstDirectory(new Tiff(source));
    return parsedFrom(first.text(TAG.Provenance) || first.text(TAG.ImageDescription));
  }
  // Its annotations follow its pixels.
  if (isOmeXml(head.slice(0, 4096))) return parsedFrom(textAt(Math.max(0, source.size - reach), reach));
  return head.includes('scopeflowProvenance') ? parsedFrom(textAt(0, reach)) : undefined;
}

function recordedFor(path: string): Found | undefined {
  const stats = lstatSync(path);
  let record;
  try {
    record = recordOf(path, stats);
  } catch {
    // Someone else's records may be closed to us, and the file is no less readable for that.
  }
  if (typeof record !== 'object') return undefined;
  const { build, graph: graphFile, node, inputs } = record;
  const provenance = record.provenance ?? {
    scopeflowProvenance: 1,
    build,
    graphFile,
    node,
    keys: {},
    inputs: inputs.map((input) => ({ path: input })),
  };
  return vouchesFor(record, stats) ? provenance : { ...provenance, altered: true };
}

/**
 * How a result was made, with its graph as YAML text: from the file itself, or else from its record. Nothing if
 * neither says. The path is absolute.
 */
export function provenanceOf(path: string): Found | undefined {
  try {
    const source = new FileSource(allowed(path));
    const own = source.isFolder
      ? asProvenance(objectOf(nodeAt(path)?.attributes.scopeflow).provenance)
      : embeddedIn(source);
    return own ?? recordedFor(path);
  } catch (error) {
    throw fileError(error, 'read', path);
  }
}
