import { resolve } from 'node:path';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../../../engine/errors.js';
import { checkGraph } from '../../../engine/graph/load.js';
import { isMapping, YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import { FAMILIES } from '../../../nodes/index.js';
import { graphFile } from '../../bundled.js';
import { EXIT, print, reportError, say } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';

/** A rig that lacks its first line is still told by its parts. */
const isRig = ({ value }: YamlSource): boolean =>
  isMapping(value) && ('scopeflowRig' in value || ('devices' in value && !('scopeflow' in value || 'nodes' in value)));

async function validateRig(source: YamlSource): Promise<void> {
  const rig = await (await import('../../../hardware/rig/read.js')).checkRig(source);
  const { etlTableOf } = await import('../../../hardware/rig/etl-table.js');
  // Like a graph's inputs, the table need not be where the file is checked.
  await etlTableOf(rig).catch((error: unknown) => say(`warning: ${messageOf(error)}`));
}

export default async function validate(
  names: string[],
  { rig, ...flags }: SettingFlags & { rig?: string },
  command: Command,
): Promise<number> {
  if (names.length === 0 && rig === undefined) throw new UsageError('name a graph or a rig file to check');
  const options = { set: settingsOf(flags), allowMissing: true, allowPlugins: flags.allowPlugins };
  let status: number = EXIT.done;
  const attempt = async (name: string, check: () => Promise<unknown>): Promise<void> => {
    try {
      await check();
      print(`${name}: valid`);
    } catch (error) {
      status = reportError(error, command.optsWithGlobals().verbose === true);
    }
  };
  for (const name of names) {
    await attempt(name, () => {
      const source = YamlSource.read(graphFile(name));
      return isRig(source) ? validateRig(source) : checkGraph(source, new Catalogue(FAMILIES), options);
    });
  }
  if (rig !== undefined) await attempt(rig, () => validateRig(YamlSource.read(resolve(rig))));
  return status;
}
