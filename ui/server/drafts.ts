import { resolve } from 'node:path';
import { allowed } from '../../engine/files/confine.js';
import type { Graph } from '../../engine/graph/graph.js';
import { checkGraph } from '../../engine/graph/load.js';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { Catalogue } from '../../engine/node/catalogue.js';
import { FAMILIES } from '../../nodes/index.js';
import type { Draft } from '../protocol/graphs.js';
import type { EditorOptions } from './service.js';

export const fileOf = ({ path = 'untitled.yaml' }: Draft, { folders }: EditorOptions): string =>
  allowed(resolve(folders[0], path));

export const textOf = ({ text }: Draft): string => text.replace(/\r\n?/g, '\n');

/** The graph of a draft, as `scopeflow run` would load it from its file. */
export async function loadDraft(draft: Draft, options: EditorOptions): Promise<Graph> {
  return checkGraph(new YamlSource(fileOf(draft, options), textOf(draft)), new Catalogue(FAMILIES), { set: draft.set });
}
