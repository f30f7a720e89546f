import { resolve } from 'node:path';
import { UsageError } from '../../engine/errors.js';
import { isMapping, YamlSource } from '../../engine/graph/yaml-source.js';

export interface SettingFlags {
  readonly set?: readonly string[];
  readonly params?: string;
  readonly allowPlugins?: boolean;
}

/** The values of `--params`, and over them those of `--set`. */
export function settingsOf({ set = [], params }: SettingFlags): Record<string, unknown> {
  const source = params === undefined ? undefined : YamlSource.read(resolve(params));
  const fromFile = source?.value ?? {};
  if (!isMapping(fromFile)) source?.report(undefined, 'a parameter file must hold lines of "name: value"');
  source?.refuseIfWrong();
  const fromFlags = set.map((setting) => {
    const at = setting.indexOf('=');
    if (at < 1) throw new UsageError(`--set ${setting} has no name and value; write --set name=value`);
    return [setting.slice(0, at), setting.slice(at + 1)] as const;
  });
  return { ...fromFile, ...Object.fromEntries(fromFlags) };
}
