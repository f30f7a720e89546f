import type { Command } from 'commander';
import { checkGraph } from '../../../engine/graph/load.js';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { Catalogue } from '../../../engine/node/catalogue.js';
import { FAMILIES } from '../../../nodes/index.js';
import { graphFile } from '../../bundled.js';
import { EXIT, print, reportError } from '../report.js';
import { type SettingFlags, settingsOf } from '../settings.js';

export default async function validate(names: string[], flags: SettingFlags, command: Command): Promise<number> {
  const options = { set: settingsOf(flags), allowMissing: true };
  let status: number = EXIT.done;
  for (const name of names) {
    try {
      await checkGraph(YamlSource.read(graphFile(name)), new Catalogue(FAMILIES), options);
      print(`${name}: valid`);
    } catch (error) {
      status = reportError(error, command.optsWithGlobals().verbose === true);
    }
  }
  return status;
}
