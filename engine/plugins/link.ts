import * as loader from 'node:module';
import { markOf, resolveAtOnce } from './hooks.js';

let isLinked = false;

/** Imports a module. If it is a plug-in's, its own imports of `scopeflow` reach the copy that runs on this thread. */
export function importLinked(url: string): Promise<Record<string, unknown>> {
  if (!isLinked && markOf(url) !== null) {
    const { registerHooks } = loader as { registerHooks?: (hooks: object) => void };
    if (registerHooks) registerHooks({ resolve: resolveAtOnce });
    else loader.register(new URL('./plugin-hooks.js', import.meta.url));
    isLinked = true;
  }
  return import(url) as Promise<Record<string, unknown>>;
}
