/** How Node resolves the imports of plug-ins. On Node 20 this module runs by itself, on the loader's thread. */
import { readFileSync } from 'node:fs';
import type { ResolveFnOutput, ResolveHookContext } from 'node:module';

/** Every module of a plug-in has its identity under this name in its URL, so that a changed one is loaded anew. */
export const MARK = 'scopeflow-plugin';

/** The running copy, of which this module is a part. */
const LIBRARY: ResolveFnOutput = { url: new URL('./library.js', import.meta.url).href, shortCircuit: true };
const MODULE_SYNTAX = /^(import\s*[\w{*'"]|export\s*[\w{*])/m;

export const markOf = (url: string | undefined): string | null =>
  url?.startsWith('file:') ? new URL(url).searchParams.get(MARK) : null;

const isLibrary = (specifier: string, { parentURL }: ResolveHookContext): boolean =>
  specifier === 'scopeflow' && markOf(parentURL) !== null;

function marked(found: ResolveFnOutput, { parentURL }: ResolveHookContext): ResolveFnOutput {
  const mark = markOf(found.url) ?? markOf(parentURL);
  if (mark === null || !found.url.startsWith('file:')) return found;
  const url = new URL(found.url);
  url.searchParams.set(MARK, mark);
  // A lone file has no package.json to say that it is an ES module.
  const isModule =
    found.format !== 'module' && url.pathname.endsWith('.js') && MODULE_SYNTAX.test(readFileSync(url, 'utf8'));
  return { ...found, url: url.href, ...(isModule && { format: 'module' }) };
}

type Next<Found> = (specifier: string, context: ResolveHookContext) => Found;

export async function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: Next<Promise<ResolveFnOutput>>,
): Promise<ResolveFnOutput> {
  return isLibrary(specifier, context) ? LIBRARY : marked(await next(specifier, context), context);
}

export function resolveAtOnce(
  specifier: string,
  context: ResolveHookContext,
  next: Next<ResolveFnOutput>,
): ResolveFnOutput {
  // CommonJS knows its modules by path alone.
  if (!context.conditions.includes('import')) return next(specifier, context);
  return isLibrary(specifier, context) ? LIBRARY : marked(next(specifier, context), context);
}
