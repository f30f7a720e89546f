import { afterEach, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { stringify } from 'yaml';
import { YamlSource } from '../../../engine/graph/yaml-source.js';
import { fixed, numbersIn, trimmed } from '../../../hardware/drivers/serial/axes.js';
import { checkRig } from '../../../hardware/rig/read.js';
import { EMULATORS } from '../../support/emulators/index.js';
import { plug } from './fake-port.js';
import { closeAll, failureOf, open, SHARES, STAGES } from './open.js';

const checked = (device, parts = {}) =>
  checkRig(new YamlSource('rig.yaml', stringify({ scopeflowRig: 1, devices: { unit: device }, ...parts })));
const axis = (wiring) => ({ axes: { x: { device: 'unit', min: -1, max: 1, ...wiring } } });
const wheel = (slot) => ({ filterWheel: { device: 'unit', filters: { green: slot } } });

afterEach(closeAll);

describe('nothing in a rig file adds a command', () => {
  it.each(STAGES)('%s refuses an axis with anything after its name, before it opens the port', async (driver) => {
    const breaks = fc.constantFrom('\r', '\n', ';', ' ', '=', ',', '\x07', '\\', '\u010d', '\u2028');
    const property = fc.asyncProperty(breaks, fc.string(), async (mark, rest) => {
      const socket = plug(EMULATORS[driver]());
      const axes = { x: { axis: SHARES[driver].axes.x.axis + mark + rest, scale: 1 } };
      expect(await failureOf(open(driver, { port: socket.path, axes }))).toMatch(/^device "unit": axis x: .*names no/s);
      expect(socket.opens).toBe(0);
    });
    await fc.assert(property);
  });

  it.each([
    ['asi-tiger', {}, axis({ axis: 'X=0\rM Z' }), /names no axis/],
    ['asi-tiger', {}, axis({ axis: 'X', speed: 1e30 }), /speed of 1e\+30 cannot be sent/],
    ['pi-gcs', {}, axis({ axis: '1 0 2' }), /names no axis/],
    ['galil', {}, axis({ axis: 'A' }), /needs a scale/],
    ['galil', {}, axis({ axis: 'AB', scale: 1 }), /A to H/],
    ['galil', {}, axis({ axis: 'A', scale: 1, speed: 0.1 }), /speed of 0.1 cannot be sent/],
    ['galil', { startup: ['SHA;BGA'] }, {}, /is not one command/],
    ['galil', { startup: ['SHA\rBGA'] }, {}, /is not one command/],
    ['galil', { startup: ['SHA\n'] }, {}, /is not one command/],
    ['galil', { startup: ['SHA\u010dBGA'] }, {}, /is not one command/],
    ['galil', { startup: ['BGA'] }, {}, /would move/],
    ['galil', { host: '127.0.0.1' }, {}, /either port.*or host/],
    ['galil', { port: undefined }, {}, /either port.*or host/],
    ['galil', { port: undefined, host: '127.0.0.1:99999' }, {}, /is no address/],
    ['ludl', {}, wheel('3\rHALT'), /slot from 1 to 10/],
    ['ludl', {}, wheel([1, 2, 3]), /list of two/],
    ['ludl', {}, wheel(11), /slot from 1 to 10/],
    ['ludl', { board: '2\r' }, {}, /board/],
    ['ludl', { port: 'COM1\0' }, {}, /control character/],
    ['sutter-lambda', {}, wheel(10), /slot from 0 to 9/],
    ['sutter-lambda', { speed: 8 }, {}, /speed/],
    ['dynamixel', {}, wheel(70000), /whole number of steps/],
    ['dynamixel', { id: 254 }, {}, /id/],
    ['mitutoyo', {}, wheel('A\rRWRMVB'), /letter from A to E/],
  ])('%s with %j and %j is refused when the rig is checked', async (driver, settings, parts, reason) => {
    const message = await failureOf(checked({ driver, port: 'COM1', ...settings }, parts));
    expect(message).toMatch(/^rig.yaml:\d+:\d+: /);
    expect(message).toMatch(reason);
  });

  it("takes a number for a PI axis, and refuses one axis for two of the rig's", async () => {
    const x = axis({ axis: 1 }).axes.x;
    const device = { driver: 'pi-gcs', port: 'COM1' };
    expect((await checked(device, { axes: { x } })).devices.get('unit').kind).toBe('stage');
    await expect(checked(device, { axes: { x, z: { ...x } } })).rejects.toThrow(/"1"/);
  });

  it("keeps a filter's name off the wire", async () => {
    const [emulator, name] = [EMULATORS.ludl(), 'green\rHALT'];
    await (await open('ludl', { port: plug(emulator).path, positions: { [name]: 4 } })).select(name);
    expect([emulator.wheels.M.position, emulator.commands.join()]).toEqual([4, expect.not.stringMatching(/HALT/)]);
  });
});

describe('numbers on the wire', () => {
  it('have no exponent and no minus before zero, and read back', () => {
    const values = fc.oneof(fc.double({ min: -(2 ** 31), max: 2 ** 31, noNaN: true }), fc.integer());
    const property = fc.property(values, fc.integer({ min: 0, max: 7 }), (value, decimals) => {
      for (const text of [fixed(value, decimals), trimmed(value, decimals)]) {
        expect(text).toMatch(/^(?!-[0.]*$)-?\d+(\.\d+)?$/);
        expect(Math.abs(numbersIn([text])[0] - value)).toBeLessThanOrEqual(
          0.5 * 10 ** -decimals + Math.abs(value) * 1e-15,
        );
      }
      expect(trimmed(value, decimals)).not.toMatch(/\.\d*0$/);
    });
    fc.assert(property, {
      numRuns: 300,
      examples: [
        [-0, 3],
        [-0.4, 0],
        [100, 0],
        [100, 3],
      ],
    });
  });

  it.each(['', ' ', '12x', '0x10', 'Infinity', '1e999', '1.2.3', '-'])('%j is not one', (word) => {
    expect(numbersIn(['1', word])).toBeUndefined();
  });
});
