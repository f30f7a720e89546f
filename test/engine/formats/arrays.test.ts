import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { AXES, type Axis, type Shape } from '../../../engine/data/description.js';
import { readImage } from '../../../engine/formats/read.js';
import { arrangedImage } from '../../../engine/formats/arrays/arrange.js';
import { folderWith } from '../../support/folders.js';
import { pixelsOf, withWork } from '../../support/graphs.js';
import { image, tabulate } from '../../support/images.js';

const count = (lengths: number[]) => lengths.reduce((all, length) => all * length, 1);
const ramp = (lengths: number[]) => Uint16Array.from({ length: count(lengths) }, (_, index) => index);
const lengthsOf = (axes: Axis[], lengths: number[]) => Object.fromEntries(axes.map((axis, i) => [axis, lengths[i]]));
const indexOf = (axes: Axis[], lengths: number[]) => (at: Shape) =>
  axes.reduce((index, axis, i) => index * lengths[i] + at[axis], 0);

function npy(lengths: number[], isFortran: boolean, samples: Uint16Array) {
  const text = `{'descr': '<u2', 'fortran_order': ${isFortran ? 'True' : 'False'}, 'shape': (${lengths},), }\n`;
  const header = Buffer.from(`\x93NUMPY\x01\0${String.fromCharCode(text.length)}\0${text}`, 'latin1');
  return Buffer.concat([header, Buffer.from(samples.buffer)]);
}

const layouts = fc
  .shuffledSubarray([...AXES], { minLength: 1 })
  .chain((axes) =>
    fc.tuple(
      fc.constant(axes),
      fc.array(fc.integer({ min: 1, max: 5 }), { minLength: axes.length, maxLength: axes.length }),
    ),
  );

describe('bare arrays', () => {
  const file = join(folderWith(), 'a.npy');

  it('puts each sample where its axes say, in C and Fortran order, whole or cropped', () =>
    fc.assert(
      fc.asyncProperty(layouts, fc.boolean(), async ([axes, lengths], isFortran) => {
        writeFileSync(file, npy(lengths, isFortran, ramp(lengths)));
        const read = await readImage(file, { axes });
        const pixel = isFortran ? indexOf(axes.toReversed(), lengths.toReversed()) : indexOf(axes, lengths);
        expect(await pixelsOf(read)).toEqual(tabulate(lengthsOf(axes, lengths), pixel));
        const { t, c, z, y, x } = read.description.shape;
        const corner = { t: t - 1, c: c - 1, z: z - 1, y: y >> 1, x: x >> 1 };
        const [height, width] = [y - corner.y, x - corner.x];
        using block = await withWork((work) => read.read({ ...corner, height, width }, work));
        expect([...block.data]).toEqual(
          tabulate({ y: height, x: width }, (at) => pixel({ ...corner, y: corner.y + at.y, x: corner.x + at.x })),
        );
      }),
      { numRuns: 150 },
    ));

  it('reshapes a file or an image in C order', () =>
    fc.assert(
      fc.asyncProperty(layouts, fc.nat(4), async ([axes, shape], turn) => {
        const stored = [...shape.slice(turn), ...shape.slice(0, turn)];
        const wanted = tabulate(lengthsOf(axes, shape), indexOf(axes, shape));
        writeFileSync(file, npy(stored, false, ramp(stored)));
        expect(await pixelsOf(await readImage(file, { axes, shape: shape.with(0, -1) }))).toEqual(wanted);
        const source = image(lengthsOf(AXES.slice(-stored.length), stored), 'uint16', ramp(stored));
        expect(await pixelsOf(arrangedImage(source, { axes, shape }))).toEqual(wanted);
      }),
      { numRuns: 150 },
    ));

  it('drops the step of a renamed axis and keeps the others', () => {
    const stack = image({ z: 2, y: 1, x: 3 }, 'uint8', () => 0, { pixelSize: { x: 1, y: 2, z: 3 }, timeStep: 4 });
    expect(arrangedImage(stack, { axes: ['t', 'y', 'x'] }).description).toMatchObject({
      shape: { t: 2, z: 1 },
      pixelSize: { x: 1, y: 2, z: null },
      timeStep: 4,
    });
  });

  it('refuses, trims or fills a cut array', async () => {
    writeFileSync(file, npy([3, 1, 2], false, Uint16Array.of(1, 2, 3, 4, 5)));
    await expect(readImage(file)).rejects.toThrow(/a\.npy: the file is truncated.*incomplete/);
    expect(await pixelsOf(await readImage(file, { incomplete: 'trim' }))).toEqual([1, 2, 3, 4]);
    expect(await pixelsOf(await readImage(file, { incomplete: 'fill' }))).toEqual([1, 2, 3, 4, 0, 0]);
  });
});

describe('raw pixels', () => {
  const bytes = Uint8Array.of(9, 0, 1, 0, 2, 9, 9, 9, 0, 3, 1, 0, 9, 9, 9);
  const layout = { dtype: 'uint16', shape: [-1, 1, 2], byteOrder: 'big', offset: 1, frameGap: 3 } as const;

  it.each([15, 12])('counts the frames with or without a last gap (%d bytes)', async (size) => {
    const folder = folderWith({ 'a.dat': bytes.subarray(0, size) });
    expect(await pixelsOf(await readImage(join(folder, 'a.dat'), layout))).toEqual([1, 2, 3, 256]);
  });

  it('refuses a count that is not whole', async () => {
    const folder = folderWith({ 'a.dat': bytes.subarray(0, 13) });
    await expect(readImage(join(folder, 'a.dat'), layout)).rejects.toThrow(/shape \[-1, 1, 2\] does not fit/);
  });

  it('takes shape and calibration from a sidecar, and opens a stack that was stopped', async () => {
    const sidecar = (planes: number, status: string) =>
      `[Metadata for file] a.raw\r\n[CFG] \r\n[Laser] 488 nm\r\n[Pixelsize in um] 6.5\r\n[z_start] 10\r\n[z_end] 0\r\n` +
      `[z_stepsize] 5\r\n[z_planes] ${planes}\r\n[x_pixels] 2\r\n[y_pixels] 3\r\n[Status] ${status}\r\n`;
    const open = (text: string) =>
      readImage(join(folderWith({ 'a.raw': new Uint8Array(26), 'a.raw_meta.txt': text }), 'a.raw'));
    expect((await open(sidecar(9, 'running'))).description).toMatchObject({
      shape: { z: 2, y: 2, x: 3 },
      pixelSize: { x: 6.5, y: 6.5, z: 5 },
      zDirection: -1,
      channels: [{ name: '488 nm' }],
    });
    await expect(open(sidecar(9, 'complete'))).rejects.toThrow(/truncated/);
  });
});
