import { mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from '@jest/globals';
import { linuxPorts } from '../../../hardware/drivers/serial/transport/port-list.js';
import { folderWith } from '../../support/folders.js';
import { describeIf } from '../../support/suites.js';

describeIf(process.platform !== 'win32', 'symbolic links', "Linux's serial ports", () => {
  it('are those that are fitted, with what USB tells of them', () => {
    const usb = 'sys/devices/usb1/1-2';
    const root = folderWith({
      ...Object.fromEntries(['tty1', 'ttyS0', 'ttyS1', 'ttyUSB0'].map((name) => [`dev/${name}`, ''])),
      'sys/class/tty/tty1/dev': '4:1\n',
      'sys/class/tty/ttyS0/type': '4\n',
      'sys/class/tty/ttyS1/type': '0\n',
      'sys/devices/platform/serial8250/uevent': '',
      'sys/devices/usb1/idVendor': '1d6b\n',
      [`${usb}/idVendor`]: '0403\n',
      [`${usb}/idProduct`]: '6001\n',
      [`${usb}/manufacturer`]: 'FTDI\n',
      [`${usb}/product`]: 'FT232R USB UART\n',
      [`${usb}/serial`]: 'A1\n',
      [`${usb}/1-2:1.0/ttyUSB0/uevent`]: '',
    });
    const links = {
      'sys/class/tty/ttyS0/device': 'sys/devices/platform/serial8250',
      'sys/class/tty/ttyS1/device': 'sys/devices/platform/serial8250',
      'sys/class/tty/ttyUSB0/device': `${usb}/1-2:1.0/ttyUSB0`,
      'dev/serial/by-id/usb-FTDI_A1': 'dev/ttyUSB0',
      'dev/serial/by-id/unplugged': 'dev/ttyUSB7',
    };
    for (const [link, target] of Object.entries(links)) {
      mkdirSync(dirname(join(root, link)), { recursive: true });
      symlinkSync(join(root, target), join(root, link));
    }
    expect(linuxPorts(root)).toEqual([
      { path: join(root, 'dev/ttyS0') },
      {
        path: join(root, 'dev/ttyUSB0'),
        stablePath: join(root, 'dev/serial/by-id/usb-FTDI_A1'),
        manufacturer: 'FTDI',
        product: 'FT232R USB UART',
        serialNumber: 'A1',
        vendorId: '0403',
        productId: '6001',
      },
    ]);
  });

  it('are none where the kernel shows nothing', () => expect(linuxPorts(folderWith())).toEqual([]));
});
