import { messageOf } from '../../../engine/errors.js';
import { listAdapters } from '../../../engine/gpu/adapters.js';
import { type PortInfo, serialPorts } from '../../../hardware/drivers/serial/transport/port-list.js';
import type { DeviceReport } from '../../../hardware/microscope/inspect.js';
import { aligned, EXIT, print, printJson, say } from '../report.js';

interface Flags {
  readonly rig?: string;
  readonly json?: boolean;
  readonly allowPlugins?: boolean;
}

/** One part of the report. */
interface Section {
  readonly heading: string;
  readonly rows: readonly (readonly string[])[];
  /** Its keys in the JSON document. */
  readonly json: object;
  readonly errors?: readonly string[];
}

const warn = (message: string): void => say(`warning: ${message}`);

function portRow({ path, manufacturer, product, serialNumber, stablePath }: PortInfo): string[] {
  return [path, [manufacturer, product, serialNumber].filter(Boolean).join(', '), stablePath ?? ''];
}

async function portSection(): Promise<Section> {
  const ports = await serialPorts().catch((error: unknown) => {
    warn(`cannot list the serial ports: ${messageOf(error)}`);
    return [];
  });
  return { heading: 'Serial ports', rows: ports.map(portRow), json: { ports } };
}

async function adapterSection(): Promise<Section> {
  const heading = 'GPU adapters';
  try {
    const adapters = await listAdapters();
    const rows = adapters.map(({ name, vendor, software }) => [
      name,
      vendor,
      software ? 'software: used only with --gpu on' : 'hardware',
    ]);
    return { heading, rows, json: { adapters } };
  } catch (error) {
    // Most users have no need of the package, so its lack is no warning.
    return { heading, rows: [[messageOf(error)]], json: { adapters: [], adapterProblem: messageOf(error) } };
  }
}

function positionInWords(position: DeviceReport['position']): string {
  if (position === null) return 'position unknown until it moves';
  if (typeof position === 'string') return `at ${position}`;
  return Object.entries(position ?? {})
    .map(([axis, value]) => `${axis} ${Number(value.toFixed(3))}${axis === 'rot' ? '°' : ' µm'}`)
    .join(', ');
}

function deviceRows({ name, driver, ok, identity = '', position }: DeviceReport): string[][] {
  const [first = '', ...rest] = [identity, positionInWords(position)].filter(Boolean);
  return [[name, driver, ok ? 'ok' : 'FAILED', first], ...rest.map((line) => ['', '', '', line])];
}

async function rigSection(file: string, allowPlugins?: boolean): Promise<Section> {
  const rig = await (await import('../../../hardware/rig/read.js')).readRig(file, [], allowPlugins);
  const devices = await (await import('../../../hardware/microscope/inspect.js')).inspectRig(rig, warn);
  return {
    heading: `Devices of ${rig.name}`,
    rows: devices.flatMap(deviceRows),
    json: { rig: rig.name, devices },
    errors: devices.flatMap(({ error }) => error ?? []),
  };
}

export default async function devices({ rig, json, allowPlugins }: Flags): Promise<number> {
  const sections = [
    ...(await Promise.all([portSection(), adapterSection()])),
    ...(rig === undefined ? [] : [await rigSection(rig, allowPlugins)]),
  ];
  const errors = sections.flatMap((section) => section.errors ?? []);
  const ok = errors.length === 0;
  if (json) printJson(sections.reduce((all, section) => ({ ...all, ...section.json }), { ok }));
  else print(sections.map(({ heading, rows }) => `${heading}\n${aligned(rows, '  ') || '  none found'}`).join('\n\n'));
  for (const error of errors) say(`error: ${error}`);
  return ok ? EXIT.done : EXIT.failed;
}
