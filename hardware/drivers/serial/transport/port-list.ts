import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { naturalOrder } from '../../../../engine/text/natural-order.js';
import { loadSerialport } from './serial-wire.js';

export interface PortInfo {
  readonly path: string;
  /** Another name for it, which stays the same when it is plugged in again. */
  readonly stablePath?: string;
  readonly manufacturer?: string;
  readonly product?: string;
  readonly serialNumber?: string;
  /** In hexadecimal. */
  readonly vendorId?: string;
  readonly productId?: string;
}

/** Most of these files exist only for some ports, and any can vanish with its plug. */
function ifThere<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const attribute = (folder: string, name: string): string | undefined =>
  ifThere(() => readFileSync(join(folder, name), 'utf8').trim());

function usbDetails(device: string): Omit<PortInfo, 'path'> {
  for (let folder = device; folder !== dirname(folder); folder = dirname(folder)) {
    const names = ['idVendor', 'idProduct', 'manufacturer', 'product', 'serial'];
    const [vendorId, productId, manufacturer, product, serialNumber] = names.map((name) => attribute(folder, name));
    if (vendorId) return { manufacturer, product, serialNumber, vendorId, productId };
  }
  return {};
}

/** Asks the kernel itself: serialport needs udevadm for this, which containers and small systems lack. */
export function linuxPorts(root = '/'): PortInfo[] {
  const [terminals, byId] = [join(root, 'sys/class/tty'), join(root, 'dev/serial/by-id')];
  const links = (ifThere(() => readdirSync(byId)) ?? []).map((name) => join(byId, name));
  return (ifThere(() => readdirSync(terminals)) ?? []).flatMap((name) => {
    const path = join(root, 'dev', name);
    const device = ifThere(() => realpathSync(join(terminals, name, 'device')));
    // The kernel reserves names for built-in ports that are not fitted, and gives them the type 0.
    const isPort =
      (device !== undefined || name.startsWith('rfcomm')) && attribute(join(terminals, name), 'type') !== '0';
    if (!isPort || !existsSync(path)) return [];
    const stablePath = links.find((link) => ifThere(() => realpathSync(link)) === path);
    return [{ path, stablePath, ...(device && usbDetails(device)) }];
  });
}

async function otherPorts(): Promise<PortInfo[]> {
  const ports = await (await loadSerialport()).SerialPort.list();
  return ports.map(({ path, manufacturer, serialNumber, vendorId, productId }) => {
    return { path, manufacturer, serialNumber, vendorId, productId };
  });
}

/** The machine's serial ports. None is opened. */
export async function serialPorts(): Promise<PortInfo[]> {
  const ports = process.platform === 'linux' ? linuxPorts() : await otherPorts();
  return ports.sort((a, b) => naturalOrder(a.path, b.path));
}
