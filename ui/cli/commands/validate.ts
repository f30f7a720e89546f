import { resolve } from 'node:path';
import type { Command } from 'commander';
import { messageOf, UsageError } from '../../../engine/errors.js';
import { checkGraph } from '../../../engine/graph/load.js';
import { isMapping, YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import type { Driver } from '../../../hardware/devices/driver.js';
import { FAMILIES } from '../../../nodes/index.js';
import { graphFile } from '../../bundled.js';
import { driversOf } from '../../load.js';
import { EXIT, print, reportError, say } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';

/** A rig that lacks its first line is still told by its parts. */
const isRig = ({ value }: YamlSource): boolean =>
  isMapping(value) && ('scopeflowRig' in value || ('devices' in value && !('scopeflow' in value || 'nodes' in value)));

async function validateRig(source: YamlSource, drivers: readonly Driver[], allowPlugins?: boolean): Promise<void> {
  const rig = await (await import('../../../hardware/rig/read.js')).checkRig(source, drivers, allowPlugins);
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
  const drivers: Driver[] = [];
  for (const name of names) {
    await attempt(name, async () => {
      const source = YamlSource.read(graphFile(name));
      if (isRig(source)) await validateRig(source, drivers, flags.allowPlugins);
      else drivers.push(...driversOf(await checkGraph(source, new Catalogue(FAMILIES), options)));
    });
  }
  if (rig !== undefined)
    await attempt(rig, () => validateRig(YamlSource.read(resolve(rig)), drivers, flags.allowPlugins));
  return status;
}
