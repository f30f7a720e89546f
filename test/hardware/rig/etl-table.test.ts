import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { saveEtlRows } from '../../../hardware/rig/etl-save.js';
import { etlTableOf, etlValuesFor, lookUpEtl, readEtlTable } from '../../../hardware/rig/etl-table.js';
import { filesBelow, folderWith } from '../../support/folders.js';
import { rigWith } from '../../support/rigs.js';

const HEADER = 'Objective;Wavelength;Zoom;ETL-Left-Offset;ETL-Left-Amp;ETL-Right-Offset;ETL-Right-Amp';
const LINES = [HEADER, 'Öl;488 nm;4x;1.0;0.1;1.5;0.2', '1x;488 nm;4x;2.10;0.3;2.5;0.4', '1x;561 nm;4x;3.0;0.5;3.5;0.6'];
const TEXT = LINES.map((line) => `${line}\r\r\n`).join('');

const fileOf = (content: string | Buffer) => join(folderWith({ 'etl.csv': content }), 'etl.csv');
const volts = (a, b, c, d) => ({ etl_l_offset: a, etl_l_amplitude: b, etl_r_offset: c, etl_r_amplitude: d });

const FORMS: [string, (text: string) => Buffer][] = [
  ['as mesoSPIM-control writes it', (text) => Buffer.from(text)],
  ['in Windows-1252', (text) => Buffer.from(text, 'latin1')],
  ['in UTF-16 with tabs', (text) => Buffer.from(`\ufeff${text.replaceAll(';', '\t')}`, 'utf16le')],
  ['with decimal commas', (text) => Buffer.from(`\ufeff${text.replaceAll('.', ',').replaceAll('\r\r', '\r')}`)],
  ['with commas and a title', (text) => Buffer.from(`My lenses\n${text.replaceAll(';', ', ').replaceAll('\r', '')}`)],
];

it.each(FORMS)('finds the last row that fits, in a table %s', async (_, saved) => {
  const table = await readEtlTable(fileOf(saved(TEXT)));
  expect(lookUpEtl(table, { laser: '488 nm', zoom: '4x Olympus' })).toEqual(volts(2.1, 0.3, 2.5, 0.4));
  expect(lookUpEtl(table, { laser: '488 nm', zoom: '14x' })).toEqual(volts(NaN, NaN, NaN, NaN));
});

it.each(FORMS)('changes no other byte on saving, in a table %s', async (_, saved) => {
  const file = fileOf(saved(TEXT));
  await saveEtlRows(file, [{ laser: '488 nm', zoom: '4x Olympus', ...volts(NaN, 0.1 + 0.2, 2.25, 0) }]);
  expect(readFileSync(file)).toEqual(saved(TEXT.replace('2.10;0.3;2.5;0.4', '2.10;0.3;2.25;0')));
});

it('adds a row for a new laser with the line ending of the others, and loses neither of two saves at once', async () => {
  const file = fileOf(TEXT.trimEnd());
  await Promise.all(['405 nm', 'a;b'].map((laser) => saveEtlRows(file, [{ laser, zoom: '1x', ...volts(1, 2, 3, 4) }])));
  const text = readFileSync(file, 'utf8');
  expect(text.slice(0, TEXT.length)).toBe(TEXT);
  expect(text.slice(TEXT.length).split('\r\r\n').sort()).toEqual(['', ';"a;b";1x;1;2;3;4', ';405 nm;1x;1;2;3;4']);
  expect(filesBelow(join(file, '..'))).toEqual(['etl.csv']);
});

it('reads back whatever was saved to a new file', async () => {
  const name = fc.stringMatching(/^[a-z0-9µ][a-w0-9µ;,." ]{0,6}[a-w0-9]$/);
  const value = fc.integer({ min: -5000, max: 5000 }).map((millivolts) => millivolts / 1000);
  const row = fc.tuple(name, name, value, value, value, value);
  const folder = folderWith();
  let count = 0;
  const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 3 }), async (tuples) => {
    const file = join(folder, `${count++}.csv`);
    const rows = tuples.map(([laser, zoom, a, b, c, d]) => ({ laser, zoom, ...volts(a, b, c, d) }));
    await saveEtlRows(file, rows);
    expect((await readEtlTable(file)).rows).toEqual(rows);
  });
  await fc.assert(property, { seed: 2, numRuns: 20 });
});

it('refuses to save into another kind of file, or a name that is a formula', async () => {
  const [other, table] = [fileOf('a;b\n1;2\n'), fileOf(TEXT)];
  const row = { laser: '=A1', zoom: '1x', ...volts(1, 1, 1, 1) };
  await expect(saveEtlRows(other, [row])).rejects.toThrow(/etl.csv: the ETL table lacks "Wavelength"/);
  await expect(saveEtlRows(table, [row])).rejects.toThrow(/formula/);
  expect([other, table].map((file) => readFileSync(file, 'utf8'))).toEqual(['a;b\n1;2\n', TEXT]);
});

it('names the column and the cell that is no number', async () => {
  await expect(readEtlTable(fileOf(TEXT.replace('3.5', '3.5V')))).rejects.toThrow(/"ETL-Right-Offset" has "3.5V"/);
});

it('gives simulated lenses 0.1 V for each µm of pixel, also where one zoom is the start of another', async () => {
  const rig = await rigWith((rig) => (rig.zoom.zooms = { '1x oil': { pixelSize: 3 }, ...rig.zoom.zooms }));
  const table = await etlTableOf(rig);
  expect(etlValuesFor(rig, table, { laser: '638 nm', zoom: '1x oil' })).toEqual(volts(2.3, 0.3, 2.4, 0.3));
  expect(() => etlValuesFor(rig, table, { laser: '1 nm', zoom: '2x' })).toThrow(/"1 nm" at the zoom "2x"/);
});

it('never gives real lenses the built-in values', async () => {
  const rig = await rigWith(() => {});
  const devices = new Map(rig.devices).set('daq', { ...rig.devices.get('daq')!, driver: {} as never });
  expect((await etlTableOf({ ...rig, devices })).rows).toEqual([]);
});
