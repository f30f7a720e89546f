import { dirname, resolve } from 'node:path';
import { YamlSource } from '../../engine/graph/yaml-source.js';
import { pluginsOf } from '../../engine/plugins/plugin.js';
import { stemOf } from '../../engine/text/paths.js';
import type { Driver } from '../devices/driver.js';
import { checkDevices } from './check-devices.js';
import { checkParts } from './check-parts.js';
import type { RigFile } from './format.js';
import { checkOutline, contentsOf, inFileOrder, noteIn } from './outline.js';
import type { Rig } from './rig.js';
import { SIMULATED_RIG } from './simulated.js';
import { sidesOf } from './vocabulary.js';

const USUAL_EXPOSURE = 0.02;

function rigOf(contents: RigFile, devices: Rig['devices'], source: YamlSource): Rig {
  const { camera, axes, sweep, simulation, defaults } = contents;
  const beside = (path: string | undefined): string | undefined => path && resolve(dirname(source.file), path);
  const lasers = inFileOrder(source, ['lasers'], contents.lasers);
  const filters = inFileOrder(source, ['filterWheel', 'filters'], contents.filterWheel?.filters);
  const zooms = inFileOrder(source, ['zoom', 'zooms'], contents.zoom?.zooms);
  const shutters = Object.keys(contents.shutters ?? {}).length > 0 ? contents.shutters : undefined;
  const first = (map: ReadonlyMap<string, unknown>): string => [...map.keys()].at(0) ?? '';
  return {
    text: source.text,
    name: contents.name ?? stemOf(source.file),
    devices,
    camera,
    axes,
    places: inFileOrder(source, ['places'], contents.places),
    filterWheel: contents.filterWheel && { ...contents.filterWheel, filters },
    zoom: contents.zoom && { ...contents.zoom, zooms },
    lasers,
    shutters,
    sweep: sweep && { ...sweep, etl: { ...sweep.etl, table: beside(sweep.etl.table) } },
    defaults: {
      laser: first(lasers),
      filter: first(filters),
      zoom: first(zooms),
      side: sidesOf({ shutters })[0],
      exposure: Math.min(USUAL_EXPOSURE, sweep?.duration ?? Infinity),
      ...defaults,
    },
    simulation: { ...simulation, log: beside(simulation.log) },
  };
}

/** Checks a rig file and gives the rig, or throws a `GraphError` with every problem in it. No device is opened. */
export async function checkRig(
  source: YamlSource,
  extraDrivers: readonly Driver[] = [],
  allowPlugins = false,
): Promise<Rig> {
  const contents = checkOutline(source);
  const { plugins, isWhole } = await pluginsOf(source, allowPlugins);
  // Otherwise each driver of the missing plug-in would be called unknown.
  if (!isWhole) source.refuseIfWrong();
  const added = plugins.flatMap(({ drivers }) => drivers as Driver[]);
  const devices = await checkDevices(contents, source, [...added, ...extraDrivers]);
  checkParts(contents, noteIn(source));
  source.refuseIfWrong();
  return { file: source.file, ...rigOf(contents as RigFile, devices, source) };
}

/** The rig in a file; without one, the simulated microscope. */
export async function readRig(
  file: string | undefined,
  extraDrivers: readonly Driver[] = [],
  allowPlugins = false,
): Promise<Rig> {
  if (file !== undefined) return checkRig(YamlSource.read(resolve(file)), extraDrivers, allowPlugins);
  // A test checks this text, which spares every run the time to compile the schema.
  const source = new YamlSource('simulated', SIMULATED_RIG);
  const contents = contentsOf(source);
  return rigOf(contents, await checkDevices(contents, source, []), source);
}
