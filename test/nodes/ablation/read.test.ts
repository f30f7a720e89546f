import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { describe as described } from '../../../engine/data/description.js';
import { samplesOf } from '../../../engine/pixels/memory.js';
import { imageOfRows } from '../../../nodes/ablation/rows.js';
import { lineHolding } from '../../../nodes/ablation/scan.js';
import { survey } from '../../../nodes/ablation/survey.js';
import { folderWith, ROOT } from '../../support/folders.js';
import { runNode, withWork } from '../../support/graphs.js';
import { tabulate } from '../../support/images.js';
import { describeWithPython } from '../../support/suites.js';

async function read(files: Record<string, string | Uint8Array>, params = {}, name = '') {
  const warnings: string[] = [];
  const path = join(folderWith(files), name);
  const outputs = await runNode('ablation.read', {}, { path, ...params }, { onWarning: (line) => warnings.push(line) });
  const { image, channels, scan } = outputs;
  return { image, channels, scan, pixels: image.pixels, names: channels.channel, warnings: warnings.join('\n') };
}

const fixture = (name: string) => ({ [name]: readFileSync(join(ROOT, 'test/fixtures/ablation', name)) });

describe('a folder of lines', () => {
  it('reads the same numbers however they were saved', async () => {
    const numbers = fc.array(fc.double({ noNaN: true, noDefaultInfinity: true }), { minLength: 4, maxLength: 4 });
    const styles = [
      [',', '.', ''],
      [';', ',', ''],
      ['\t', ',', ''],
      [',', ',', '"'],
      [';', '.', '"'],
    ];
    const saving = [
      fc.constantFrom(...styles),
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.constantFrom('utf8', 'utf16le', 'latin1'),
    ] as const;
    const property = fc.asyncProperty(numbers, ...saving, async (values, [delimiter, mark, quote], end, encoding) => {
      const rows = [
        ['Cu µ', 'Zn'],
        [values[0], values[2]],
        [values[1], values[3]],
      ];
      const text = rows
        .map((row) => row.map((cell) => quote + `${cell}`.replace('.', mark) + quote).join(delimiter))
        .join(end);
      const { names, pixels } = await read({
        '1.csv': Buffer.from((encoding === 'latin1' ? '' : '\ufeff') + text, encoding),
      });
      expect([names, pixels]).toEqual([['Cu µ', 'Zn'], values.map((value) => value + 0)]);
    });
    await fc.assert(property, { seed: 1, numRuns: 20 });
  });

  it('names a missing line and keeps its row, skips it, or refuses', async () => {
    const files = { 'r8.csv': 'A\n8', 'r9.csv': '', 'r11.csv': 'A\n11', 'r12.csv': 'A\n12', '._r7.csv': 'x' };
    const filled = await read(files);
    expect([filled.pixels, filled.scan.missing_lines]).toEqual([[8, NaN, NaN, 11, 12], [2]]);
    expect(filled.warnings).toContain('2 lines are missing (r9.csv, r10.csv)');
    expect((await read(files, { missing: 'skip' })).pixels).toEqual([8, 11, 12]);
    await expect(read(files, { missing: 'error' })).rejects.toThrow('missing (r9.csv, r10.csv)');
    expect((await read({ '10.csv': 'A\n1', '20.csv': 'A\n2' })).pixels).toEqual([1, 2]);
  });

  it('pads, trims or refuses a short line, and matches channels by name', async () => {
    const files = { '1.csv': 'A,B\n1,2\n3,4', '2.csv': 'B,A\n6,5' };
    expect((await read(files)).pixels).toEqual([1, 3, 5, NaN, 2, 4, 6, NaN]);
    expect((await read(files, { ragged: 'trim' })).pixels).toEqual([1, 5, 2, 6]);
    await expect(read(files, { ragged: 'error' })).rejects.toThrow('2.csv has only 1 samples');
  });

  it('takes the pixel size from a parameter, then the file, then a default that it names', async () => {
    const files = { 'a.csv': 'Time (ms),A\n0,1\n100,1\n200,1\n900,1\nPrinted today' };
    const { image, warnings } = await read(files, { speed: 50 });
    expect(image.pixelSize).toEqual({ x: 5, y: 35, z: null });
    expect(warnings).toMatch(/^[^\n]*does not give spotSize, so 35 µm is assumed[^\n]*$/);
    expect((await read(files, { speed: 50, scanTime: 2 })).scan.pixel_width).toEqual([100]);
  });

  it.each([
    [{ '1.csv': 'A,B\n1,#VALUE!' }, /1\.csv: line 2: "#VALUE!" in column 2/],
    [{ '1.csv': 'A;B\n1;1.234,5' }, /"1.234,5"/],
    [{ '1.csv': 'A,B\n1,5,2,5' }, /4 cells, but the header 2/],
    [{ '1.csv': '1,2\n3,4' }, /header/],
    [{ '1.csv': 'A,B\n1,2', '2.csv': 'A\n1' }, /2\.csv lacks "B"/],
    [{ 'notes.txt': '' }, /no lines/],
  ])('refuses %j', (files, message) => expect(read(files)).rejects.toThrow(message));

  it('passes over a title, but takes no row of units for the header', async () => {
    for (const text of ['Section 4\n\nA;B\nppm;ppm\n1;2', 'Values,\nA,B\n1,2', 'A,B\ncps,cps,note\n1,2'])
      expect((await read({ '1.csv': text })).names).toEqual(['A', 'B']);
  });

  it("does not take a spreadsheet's error in a grid for a comment, which would drop its line", () =>
    expect(read({ 'a.txt': '1,2\n#DIV/0!,4' }, {}, 'a.txt')).rejects.toThrow('line 2: "#DIV/0!"'));

  it('reads lines again that the memory has no room for', async () => {
    const value = ({ c, y, x }) => 100 * y + 10 * c + x;
    const lines = [0, 1, 2].map((y) =>
      lineHolding('', {
        names: ['A', 'B'],
        values: [0, 1].map((c) => Float64Array.of(0, 1).map((x) => value({ c, y, x }))),
      }),
    );
    const found = await withWork((work) => survey('', lines, { ragged: 'pad', missing: 'fill' }, work), {
      memory: 200,
    });
    expect(found.rows.at(-1).kept).toBeUndefined();
    const shape = { c: 2, y: 3, x: 2 };
    const image = imageOfRows(described({ shape, dtype: 'float64' }), found);
    expect([...(await withWork((work) => samplesOf(image, work)))]).toEqual(tabulate(shape, value));
  });
});

describe('the layouts of vendors', () => {
  it('reads PerkinElmer with its settings in mm', async () => {
    const conf = 'ablation.speed=0,1\nacquisition.time = 0.5\nspace.interval=0.02';
    const { pixels, image } = await read({
      'L 1.XL': 'Intensity, CPS\nTime in Seconds ;A\n0,;1,5\n\n1;2',
      'parameters.conf': conf,
    });
    expect([pixels, image.pixelSize]).toEqual([[1.5, 2], { x: 50, y: 20, z: null }]);
  });

  it('turns a Nu line that ran right to left after padding it, and measures the spots', async () => {
    const line = (y: number, xs: number[]) =>
      `Spot size:,9\nCycle time (ms),x [um],y [um],A\n${xs.map((x) => `0,${x},${y},${x}`).join('\n')}`;
    const files = { 'line_1.csv': line(0, [0, 5, 10]), 'line_3.csv': line(-16, [10, 5]), 'summary.csv': 'x' };
    const { pixels, scan } = await read(files);
    expect(pixels).toEqual([0, 5, 10, NaN, NaN, NaN, NaN, 5, 10]);
    expect(scan).toMatchObject({ format: ['nu'], pixel_width: [5], pixel_height: [8], scan_time: [NaN] });
  });

  it('orders TOFWERK by the stamp, and finds the header of Thermo LDR', async () => {
    const tof = await read({
      'a_2024.03.05-10h00m08s.csv': "'A',t_elapsed_Buf\n2,0",
      'b_2024.03.05-10h00m06s.csv': "'A',t_elapsed_Buf\n1,0",
    });
    expect([tof.names, tof.pixels]).toEqual([['A'], [1, 2]]);
    const ldr = await read({ 's_ldr_1.csv': 'Software:a=1;b=2;\n\nTime,31P,\n,dwell time=0.2;x=1,\n0.5,7,' });
    expect([ldr.scan.format, ldr.names, ldr.pixels]).toEqual([['thermo-ldr'], ['31P'], [7]]);
  });

  it('reads a Qtegra export with its lines in rows or in columns', async () => {
    const columns = [
      ';;;;S1;S2',
      ';;;;id;id',
      'MainRuns;0;31P;Time;0,5;0,5',
      'MainRuns;1;31P;Time;1;',
      'MainRuns;1;31P;Counter;2,5;',
      'MainRuns;0;31P;Counter;1;3',
      'SurveyRuns;0;31P;Counter;9;9',
    ].map((row) => row.split(';'));
    for (const cells of [columns, columns[0].map((_, x) => columns.map((row) => row[x]))]) {
      const files = { 'a.csv': cells.map((row) => row.join(';')).join('\n') };
      const { pixels, scan } = await read(files, {}, 'a.csv');
      expect([pixels, scan.scan_time]).toEqual([[1, 2.5, 3, NaN], [0.5]]);
      expect((await read({ 'a.csv': `Section 4\n\n${files['a.csv']}` }, {}, 'a.csv')).pixels).toEqual(pixels);
      await expect(read(files, { signal: 'analog' }, 'a.csv')).rejects.toThrow('"Analog"');
    }
  });

  it.each(['# map\n1.5,2\n3,4,', '1,5;2\n\n3;4;\n;;', ' 1.5  2 # a\n3 4', '1.5, 2\n3\t4'])(
    'reads the grid %j',
    async (text) => {
      const { names, pixels } = await read({ 'Cu63.txt': text }, {}, 'Cu63.txt');
      expect([names, pixels]).toEqual([['Cu63'], [1.5, 2, 3, 4]]);
    },
  );

  it("follows Agilent's log: passes only, a repeated line last, and a row for one without data", async () => {
    const log = ['a,Pass', 'b,Pass', 'c,Fail', 'x,Pass', 'a,Pass'].map(
      (row) => `D:\\run.b\\${row.replace(',', '.d,')}`,
    );
    const lines = ['a', 'b', 'c'].map((name, i) => [`${name}.d/${name}.csv`, `Title\nTime [Sec],P31 -> 47\n1,${i}`]);
    const { names, pixels } = await read({
      ...Object.fromEntries(lines),
      'BatchLog.csv': `File Name,Acquisition Result\n${log.join('\n')}`,
    });
    expect([names, pixels]).toEqual([['P31->47'], [1, NaN, 0]]);
  });

  it("reads Agilent's binary files as counts per second, and refuses them cut short", async () => {
    const [scan, profile] = [Buffer.alloc(100 + 2 * 136), Buffer.alloc(60)];
    scan.writeInt32LE(257);
    scan.writeInt32LE(100, 88);
    profile.writeInt32LE(258);
    for (const i of [0, 1]) {
      scan.writeDoubleLE(i / 4, 100 + 136 * i + 12);
      scan.writeBigInt64LE(BigInt(20 + 28 * i), 100 + 136 * i + 76);
      profile.writeDoubleLE(3 + i, 24 + 28 * i);
    }
    const files = {
      '1.d/AcqData/MSScan.bin': scan,
      '1.d/AcqData/MSProfile.bin': profile,
      '1.d/AcqData/MSTS_XSpecific.xml':
        '<R><Masses><Name>P</Name><Mass>31</Mass><AccumulationTime>0.5</AccumulationTime></Masses></R>',
    };
    const found = await read(files);
    expect([found.names, found.pixels, found.scan.scan_time]).toEqual([['P31'], [6, 8], [15]]);
    await expect(read({ ...files, '1.d/AcqData/MSProfile.bin': profile.subarray(0, 59) })).rejects.toThrow(
      /MSProfile.bin: the file is truncated/,
    );
  });

  it('reads the settings and the calibration that pewlib stored', async () => {
    const { channels, image } = await read(fixture('raster.npz'), {}, 'raster.npz');
    expect([channels.unit, channels.gradient[2], channels.intercept[2]]).toEqual([['µg/g', '', 'ppm'], 12.5, -4]);
    expect([image.pixelSize.y, image.metadata]).toEqual([25, { Name: 'section' }]);
    expect((await read(fixture('spots.npz'), {}, 'spots.npz')).image.pixelSize).toEqual({ x: 8, y: 6.5, z: null });
    await expect(read(fixture('foreign.npz'), {}, 'foreign.npz')).rejects.toThrow('not a pew');
  });
});

describeWithPython('pew files that NumPy writes', ['numpy'], (python) => {
  const save = (kind: string) => {
    const path = join(folderWith(), 'old.npz');
    python(
      `import sys, numpy as np
data = np.zeros((2, 3), [("δC", ">i8"), ("B", "<f4")], order="F")
data["δC"], data["B"] = np.arange(6).reshape(2, 3), 0.5
line = np.array((2, 3, "ppm"), [("intercept", "f8"), ("gradient", "f8"), ("unit", "U4")])
np.savez_compressed(sys.argv[1], data=data, _class=sys.argv[2], calibration_B=line, config=np.array(([4, 5],), [("spotsize", "f8", 2)]))`,
      path,
      kind,
    );
    return runNode('ablation.read', {}, { path });
  };

  it('reads the older members, any byte order and Fortran order, and refuses crossed layers', async () => {
    const { image, channels } = await save('Spot');
    expect([image.pixels.slice(0, 7), image.pixelSize.y]).toEqual([[0, 1, 2, 3, 4, 5, 0.5], 5]);
    expect(channels).toMatchObject({ channel: ['δC', 'B'], gradient: [1, 3], intercept: [0, 2], unit: ['', 'ppm'] });
    await expect(save('SRRLaser')).rejects.toThrow('"SRRLaser"');
  });
});
