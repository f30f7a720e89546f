import { ScopeflowError } from '../../engine/errors.js';
import type { Mapping, Spot, YamlSource } from '../../engine/graph/yaml-source.js';
import { parseParam } from '../../engine/node/validate.js';
import { quote, unknownName } from '../../engine/text/suggest.js';
import type { Driver, Kind, Share } from '../devices/driver.js';
import type { Slot } from '../devices/selector.js';
import { STAGE_AXES } from '../devices/stage.js';
import { DRIVERS } from '../drivers/list.js';
import { type Patchy, type RigFile, SIMULATED } from './format.js';
import { inFileOrder, noteIn } from './outline.js';
import type { RigAxis, RigDevice } from './rig.js';

const KINDS: Readonly<Record<Kind, string>> = {
  camera: 'a camera',
  stage: 'a motion controller',
  selector: 'a filter wheel or a zoom',
  daq: 'a card of outputs',
  instrument: 'a serial instrument',
};

/** A part of the rig that names a device. */
interface Use {
  readonly path: readonly string[];
  readonly device: string;
  readonly kind: Kind;
}

function usesIn({ camera, axes, filterWheel, zoom, sweep }: Patchy<RigFile>): Use[] {
  const use = (path: string[], part: { device?: string } | undefined, kind: Kind): Use[] =>
    part?.device === undefined ? [] : [{ path: [...path, 'device'], device: part.device, kind }];
  return [
    ...use(['camera'], camera, 'camera'),
    ...STAGE_AXES.flatMap((axis) => use(['axes', axis], axes?.[axis], 'stage')),
    ...use(['filterWheel'], filterWheel, 'selector'),
    ...use(['zoom'], zoom, 'selector'),
    ...use(['sweep'], sweep, 'daq'),
  ];
}

function shareOf(name: string, { axes, filterWheel, zoom }: Patchy<RigFile>, source: YamlSource): Share {
  const own = STAGE_AXES.filter((axis) => axes?.[axis]?.device === name && axes[axis].axis !== undefined);
  const slots =
    filterWheel?.device === name
      ? [...inFileOrder(source, ['filterWheel', 'filters'], filterWheel.filters)]
      : zoom?.device === name
        ? [...inFileOrder(source, ['zoom', 'zooms'], zoom.zooms)].map(([key, one]) => [key, one?.position] as const)
        : [];
  return {
    name,
    axes: Object.fromEntries(own.map((axis) => [axis, axes?.[axis] as RigAxis])),
    positions: new Map(slots.filter(([, slot]) => slot !== undefined) as [string, Slot][]),
  };
}

/** The values for the driver. It checks them against its share only if each is right by itself. */
function settingsOf(driver: Driver, share: Share, source: YamlSource, isMisused: boolean): Mapping {
  const devices = (source.value as Mapping).devices as Record<string, Mapping>;
  const [written, whole]: [Mapping, Spot] = [devices[share.name], [devices, share.name, 'key']];
  let isRight = !isMisused;
  const attempt = (spot: Spot, check: () => void): void => {
    try {
      check();
    } catch (error) {
      if (!(error instanceof ScopeflowError)) throw error;
      const subject = `device ${quote(share.name)}: `;
      source.report(spot, error.reason.startsWith(subject) ? error.reason : subject + error.reason);
      isRight = false;
    }
  };
  for (const key of source.keysOf(written)) {
    attempt([written, key, 'key'], () => {
      if (key !== 'driver' && !Object.hasOwn(driver.settings, key))
        throw new ScopeflowError(unknownName('setting', key, Object.keys(driver.settings)));
    });
  }
  const settings: Mapping = {};
  for (const [key, param] of Object.entries(driver.settings)) {
    const given = written[key] ?? param.schema.default;
    attempt(key in written ? [written, key] : whole, () => {
      if (given !== undefined) settings[key] = parseParam(key, param, given);
      else if (param.required) throw new ScopeflowError(`the driver ${driver.name} needs ${quote(key)}`);
    });
  }
  if (isRight) attempt(whole, () => driver.check?.(settings, share));
  return settings;
}

/** Finds each device's driver, and notes what is wrong with its settings or with the use that the rig makes of it. */
export async function checkDevices(
  file: Patchy<RigFile>,
  source: YamlSource,
  extraDrivers: readonly Driver[],
): Promise<Map<string, RigDevice>> {
  const note = noteIn(source);
  const declared = inFileOrder(source, ['devices'], file.devices);
  const uses = usesIn(file);
  for (const { path, device } of uses) {
    if (!declared.has(device))
      note(path, `is not declared under "devices": ${unknownName('device', device, [...declared.keys()])}`);
  }
  const devices = new Map<string, RigDevice>();
  for (const [name, entry] of declared) {
    const { driver: driverName, ...written } = entry ?? {};
    if (driverName === undefined) continue;
    const driver =
      extraDrivers.find((extra) => extra.name === driverName) ??
      (Object.hasOwn(DRIVERS, driverName) ? (await DRIVERS[driverName]()).default : undefined);
    if (!driver && driverName !== SIMULATED) {
      const known = [SIMULATED, ...Object.keys(DRIVERS), ...extraDrivers.map((extra) => extra.name)];
      note(['devices', name, 'driver'], `is an ${unknownName('driver', driverName, known)}`);
      continue;
    }
    const own = uses.filter(({ device }) => device === name);
    const kind = driver?.kind ?? own.at(0)?.kind ?? 'instrument';
    const misuses = own.filter((use, index) => use.kind !== kind || (kind === 'selector' && index > 0));
    for (const use of misuses) {
      const cause =
        driver && use.kind !== kind
          ? `must be ${KINDS[use.kind]}, but ${quote(name)} is ${KINDS[kind]} (${driver.name}); name another device`
          : `is ${quote(name)}, which ${quote(own[0].path.slice(0, -1).join('.'))} has already; declare a device for each`;
      note(use.path, cause);
    }
    if (driver && file.zoom?.device === name) {
      for (const [zoom, settings] of Object.entries(file.zoom.zooms ?? {})) {
        if (settings && !('position' in settings))
          note(['zoom', 'zooms', zoom], `needs "position", the number or letter that ${quote(name)} knows it by`);
      }
    }
    const share = shareOf(name, file, source);
    // A simulated device keeps its settings unchecked, so that only `driver` need change to rehearse a real rig.
    const settings = driver ? settingsOf(driver, share, source, misuses.length > 0) : written;
    devices.set(name, { ...share, kind, driver, settings });
  }
  return devices;
}
