import { ScopeflowError } from '../errors.js';
import { listed } from '../graph/check-wires.js';
import { isMapping, type YamlSource } from '../graph/yaml-source.js';
import type { NodeType } from '../node/define.js';
import { quote } from '../text/suggest.js';

export interface Plugin {
  /** As written under `plugins`. */
  readonly name: string;
  /** Its module. */
  readonly file: string;
  /** Changes with its code. */
  readonly identity: string;
  readonly types: readonly NodeType[];
  /** For the rig, which alone knows what they are. */
  readonly drivers: readonly { readonly name: string }[];
}

/**
 * Loads what a graph or rig file lists under `plugins`, and notes in it what goes wrong; `admit` may refuse one too.
 * This is the one way by which a file gets code run. `isWhole` is false if any is missing.
 */
export async function pluginsOf(
  source: YamlSource,
  isAllowed: boolean,
  admit?: (plugin: Plugin) => void | Promise<void>,
): Promise<{ plugins: Plugin[]; isWhole: boolean }> {
  const entries = isMapping(source.value) ? listed(source.value, 'plugins') : [];
  const plugins: Plugin[] = [];
  for (const [name, spot] of entries) {
    try {
      if (!isAllowed)
        throw new ScopeflowError(
          'loading it runs its code; if you trust it, name its graph or rig in the command and add --allow-plugins',
        );
      const plugin = await (await import('./load.js')).loadPlugin(name, source.file);
      await admit?.(plugin);
      plugins.push(plugin);
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      source.report(spot, error.message, `plug-in ${quote(name)}`);
    }
  }
  return { plugins, isWhole: plugins.length === entries.length };
}
