import { basename } from 'node:path';
import type { GraphNode } from '../graph/graph.js';
import { stemOf } from '../text/paths.js';
import { BUILD } from '../version.js';
import { fingerprintOf } from './item.js';

/**
 * What a node adds to the fingerprints of its items. Its id plays no part. Nor does a path: what it reads counts by
 * its files, and where it writes only by the extension, which picks the format.
 */
export function identityOf({ type, params, plainParams }: GraphNode, ...more: unknown[]): string {
  const values = [...type.params].map(([name, { role }]) => {
    const value = params[name];
    if (role === undefined) return [value, plainParams[name]];
    if (role === 'path' || typeof value !== 'string') return value !== undefined;
    return basename(value).slice(stemOf(value).length).toLowerCase();
  });
  return fingerprintOf(type.type, BUILD, type.identity, values, more);
}
