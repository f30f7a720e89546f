import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { decode } from 'fast-png';
import { SaxesParser } from 'saxes';
import { plotFigure } from '../../../engine/figure/plot.js';
import { folderWith } from '../../support/folders.js';
import { run, runNode, table, withWork } from '../../support/graphs.js';
import { image } from '../../support/images.js';
import { noise } from '../../support/seeded.js';

/** A figure's elements. It throws if the XML is not well formed. */
function elementsOf(svg) {
  const [parser, elements] = [new SaxesParser(), []];
  parser.on('opentag', ({ name, attributes }) => elements.push({ name, text: '', ...attributes }));
  parser.on('text', (text) => elements.length > 0 && (elements.at(-1).text += text.trim()));
  parser.write(svg).close();
  return elements;
}

const textsOf = (svg) => elementsOf(svg).flatMap(({ text }) => text || []);
const plotted = async (columns, params) => (await runNode('figure.plot', { table: table(columns) }, params)).figure;
const shown = async (input, params = {}) => (await runNode('figure.image', { image: input }, params)).figure;

/** Gives the colour of the embedded picture at shares of its width and height. */
function pictureIn(svg) {
  const { width, height, data, channels } = decode(Buffer.from(/base64,([^"]*)/.exec(svg)[1], 'base64'));
  return (x, y = 0.5) => [
    ...data.subarray((Math.floor(y * height) * width + Math.floor(x * width)) * channels).subarray(0, 3),
  ];
}

describe('figure.plot', () => {
  it('puts a dot where the ticks say, also on a logarithmic axis', async () => {
    const elements = elementsOf(
      await plotted({ a: [0, 20, 50], b: [1, 100, 1000] }, { kind: 'scatter', x: 'a', logY: true }),
    );
    const dot = elements.filter(({ name }) => name === 'circle')[1];
    expect(dot.cx).toBe(elements.find(({ text }) => text === '20').x);
    expect(elements.find(({ text }) => text === '100').y - dot.cy).toBeCloseTo(0.35 * 12, 1);
  });

  it("names axes with their units, and keeps users' text as text", async () => {
    const { columns } = table({ x_um: [1, 2], 'a<b & "c"': [3, 4] });
    const input = { columns: [{ ...columns[0], unit: 'µm' }, columns[1]] };
    const { figure } = await runNode('figure.plot', { table: input }, { x: 'x_um', title: '</svg><script>' });
    expect(textsOf(figure)).toEqual(expect.arrayContaining(['x (µm)', 'a<b & "c"', '</svg><script>']));
  });

  it('draws a box between the quartiles, and a dot for an outlier', async () => {
    const elements = elementsOf(await plotted({ v: [0, 10, 20, 30, 100] }, { kind: 'box' }));
    const heightOf = (value) => elements.find(({ text }) => text === value).y;
    expect(Number(elements.find((each) => each['fill-opacity'] === '0.25').height)).toBeCloseTo(
      heightOf('0') - heightOf('20'),
      1,
    );
    expect(elements.filter(({ name }) => name === 'circle')).toHaveLength(1);
  });

  it('colours a heat map by the mean in each cell, the first row at the top', async () => {
    const at = pictureIn(
      await plotted(
        { x: [1, 2, 2, 1], y: ['A', 'A', 'A', 'B'], v: [0, 1, 3, 10] },
        { kind: 'heatmap', x: 'x', y: 'y', colour: 'v', colourMap: 'green' },
      ),
    );
    expect([at(0.25, 0.25), at(0.75, 0.25), at(0.25, 0.75), at(0.75, 0.75)]).toEqual([
      [0, 0, 0],
      [0, 51, 0],
      [0, 255, 0],
      [255, 255, 255],
    ]);
  });

  it.each(['line', 'scatter'])('keeps a %s plot of many rows small', async (kind) => {
    const x = noise(60_000).map((value, row) => value + row / 300);
    expect((await plotted({ x, y: x.map(Math.sin) }, { kind, x: 'x' })).length).toBeLessThan(5e5);
  });

  it('refuses an unknown column', () =>
    expect(plotted({ area: [1] }, { y: 'aera' })).rejects.toThrow(/"aera".*"area"/));

  it.each(['line', 'scatter', 'histogram', 'box', 'heatmap'])('draws any numbers as a well-formed %s plot', (kind) => {
    const number = fc.oneof(
      fc.double(),
      fc.integer({ min: -3, max: 3 }),
      fc.constantFrom(NaN, Infinity, 0.1, 0.1 + 1e-16),
    );
    const rows = fc.array(fc.tuple(number, number, number), { maxLength: 14 });
    const options = fc.record({
      logX: fc.boolean(),
      logY: fc.boolean(),
      colour: fc.constantFrom('c', undefined),
      title: fc.string({ unit: 'binary' }),
    });
    return fc.assert(
      fc.asyncProperty(rows, options, async (cells, look) => {
        const input = table(
          Object.fromEntries(['a', 'b', 'c'].map((name, index) => [name, cells.map((row) => row[index])])),
        );
        const svg = await withWork((work) => plotFigure(input, { ...look, kind, x: 'a', y: ['b'] }).draw(work));
        expect(elementsOf(svg)[0].name).toBe('svg');
        expect(svg.replace(/base64,[^"]*/g, '')).not.toMatch(/="[^"]*(NaN|Infinity|undefined)/);
      }),
      { numRuns: 150 },
    );
  });
});

describe('figure.image', () => {
  const stack = image({ z: 2, x: 3 }, 'uint16', [0, 100, 20, 0, 40, 60]);

  it('shows the maximum along Z, or the plane asked for', async () => {
    const greys = async (params) =>
      [0.1, 0.5, 0.9].map(
        (
          (at) => (x) =>
            at(x)[0]
        )(pictureIn(await shown(stack, { limits: [0, 100], ...params }))),
      );
    expect(await greys({})).toEqual([0, 255, 153]);
    expect(await greys({ z: 1 })).toEqual([0, 102, 153]);
    await expect(shown(stack, { z: 2 })).rejects.toThrow(/z is 2.*0 to 1/);
  });

  it('blends two channels as green and magenta, unmoved by a hot pixel', async () => {
    const input = image({ c: 2, y: 50, x: 100 }, 'uint16', ({ c, y, x }) =>
      x + y === 0 ? 60_000 : 100 * Number(c === 0 ? x >= 50 : y >= 25),
    );
    const at = pictureIn(await shown(input));
    expect([at(0.7, 0.2), at(0.2, 0.7), at(0.7, 0.7)]).toEqual([
      [0, 255, 0],
      [255, 0, 255],
      [255, 255, 255],
    ]);
  });

  it('averages a large plane, and keeps the scale bar true', async () => {
    const input = image({ y: 8, x: 4096 }, 'uint8', ({ x }) => 200 * (x % 2), {
      pixelSize: { x: 0.25, y: 0.25, z: null },
    });
    const svg = await shown(input, { limits: [0, 255] });
    const elements = elementsOf(svg);
    expect(pictureIn(svg)(0.5)).toEqual([100, 100, 100]);
    expect(textsOf(svg)).toEqual(['200 µm']);
    expect(
      elements.find(({ height }) => height === '4').width / elements.find(({ name }) => name === 'image').width,
    ).toBeCloseTo(200 / 1024, 4);
  });
});

it('figure.write saves a PNG of the width asked for, with lettering', async () => {
  const folder = folderWith({ 'a.csv': 'x,y\n' });
  const nodes = {
    read: { type: 'table.read', with: { path: 'a.csv' } },
    plot: { type: 'figure.plot', in: { table: 'read' } },
    save: { type: 'figure.write', in: { figure: 'plot' }, with: { path: 'a.png', width: 701 } },
  };
  await run({ nodes }, { folder });
  const { width, height, data } = decode(readFileSync(join(folder, 'a.png')));
  expect(width).toBe(701);
  // The middle of an empty plot has nothing but the words that say so.
  const isInMiddle = (pixel) =>
    Math.abs((pixel % width) / width - 0.5) < 0.2 && Math.abs(pixel / width / height - 0.5) < 0.2;
  expect(data.filter((value, at) => at % 4 === 0 && value < 200 && isInMiddle(at / 4)).length).toBeGreaterThan(100);
});
