import { messageOf } from '../../engine/errors.js';
import { deviceError } from '../devices/device.js';
import type { Kind } from '../devices/driver.js';
import type { Position } from '../devices/stage.js';
import type { Rig, RigDevice } from '../rig/rig.js';
import { Connections } from './connections.js';

export interface DeviceReport {
  readonly name: string;
  readonly driver: string;
  readonly kind: Kind;
  readonly ok: boolean;
  readonly identity?: string;
  /** A stage's axes, or the name of a filter or a zoom: null if the device cannot tell. */
  readonly position?: Position | string | null;
  readonly error?: string;
}

async function positionOf(connections: Connections, { name, kind }: RigDevice): Promise<DeviceReport['position']> {
  if (kind === 'stage') return connections.get<'stage'>(name).position();
  return kind === 'selector' ? ((await connections.get<'selector'>(name).selected()) ?? null) : undefined;
}

/** Connects to every device of a rig, going on past those that fail, and moves none. */
export async function inspectRig(rig: Rig, warn: (message: string) => void): Promise<DeviceReport[]> {
  const failures = new Map<string, string>();
  const onFailure = ({ name }: RigDevice, error: unknown): void => {
    // A plug-in's error need not name its device.
    const [message, subject] = [messageOf(error), deviceError(name, '').message];
    failures.set(name, message.includes(subject) ? message : subject + message);
  };
  const connections = await Connections.open(rig, { warn, onFailure, inspecting: true });
  try {
    const reports: DeviceReport[] = [];
    for (const device of rig.devices.values()) {
      const { name, kind, driver } = device;
      const position = failures.has(name)
        ? undefined
        : await positionOf(connections, device).catch((error: unknown) => void onFailure(device, error));
      const [identity, error] = [connections.devices.get(name)?.identity, failures.get(name)];
      reports.push({ name, driver: driver?.name ?? 'simulated', kind, ok: !error, identity, position, error });
    }
    return reports;
  } finally {
    await connections.close();
  }
}
