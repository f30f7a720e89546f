import { expect, it, jest } from '@jest/globals';
import { failureOf, open, SHARES } from './open.js';

function noBinary() {
  throw new Error('No native build was found for platform=plan9\n    loaded from: somewhere');
}
jest.unstable_mockModule('serialport', noBinary, { virtual: true });

it.each(Object.keys(SHARES))('loads %s without the native module, and gives the remedy on opening', async (driver) => {
  expect(await failureOf(open(driver, { port: 'COM1' }))).toMatch(
    /^device "unit": serial ports need the package "serialport".*platform=plan9\); run "npm install --include=optional"/,
  );
});
