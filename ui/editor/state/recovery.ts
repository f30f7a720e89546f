/** Unsaved work in the browser's storage: for this tab after a reload, and for any tab after a crash. */
import type { GraphRecord } from './open-graph.js';
import { recall, remember, rememberedKeys } from './storage.js';

const UNSAVED = 'unsaved.';

export type KeptRecord = GraphRecord & { readonly time: number };

const isRecord = (record: GraphRecord | undefined): boolean => typeof record?.text === 'string';

export const forgetWork = (id: string): boolean => remember(UNSAVED + id, undefined);

/** Returns whether there was room. */
export function keepWork(records: readonly GraphRecord[]): boolean {
  const kept = records.map((record) =>
    record.text === record.savedText
      ? forgetWork(record.id)
      : remember(UNSAVED + record.id, { ...record, time: Date.now() }),
  );
  return remember('open', records, 'sessionStorage') && !kept.includes(false);
}

export const workOfThisTab = (): GraphRecord[] =>
  (recall<GraphRecord[]>('open', 'sessionStorage') ?? []).filter(isRecord);

/** The newest first. */
export const unsavedWork = (): KeptRecord[] =>
  rememberedKeys(UNSAVED)
    .map((key) => recall<KeptRecord>(key) as KeptRecord)
    .filter(isRecord)
    .sort((a, b) => b.time - a.time);
