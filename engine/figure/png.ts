import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { defineKernel } from '../compute/kernel.js';
import type { Work } from '../compute/work.js';
import { ScopeflowError } from '../errors.js';

const FONT_FILES = ['400Regular/Arimo_400Regular.ttf', '700Bold/Arimo_700Bold.ttf'];
const MOST_PIXELS = 2 ** 26;
/** The surface, the pictures in it and the encoder's copy. */
const BYTES_A_PIXEL = 12;

const packaged = (path: string): Buffer => readFileSync(createRequire(import.meta.url).resolve(path));

let renderer: Promise<typeof import('@resvg/resvg-wasm')> | undefined;

const renderPng = defineKernel(
  import.meta.url,
  'renderPng',
  async ({ svg, zoom }: { svg: string; zoom: number }): Promise<Uint8Array> => {
    const { Resvg } = await (renderer ??= import('@resvg/resvg-wasm').then(async (module) => {
      await module.initWasm(packaged('@resvg/resvg-wasm/index_bg.wasm'));
      return module;
    }));
    const fontBuffers = FONT_FILES.map((file) => packaged(`@expo-google-fonts/arimo/${file}`));
    const scene = new Resvg(svg, {
      fitTo: { mode: 'zoom', value: zoom },
      font: { fontBuffers, defaultFontFamily: 'Arimo' },
    });
    const surface = scene.render();
    try {
      return surface.asPng();
    } finally {
      surface.free();
      scene.free();
    }
  },
  { slow: true },
);

/** A drawn figure as a PNG file, `zoom` times its size. It brings its font, so it looks the same on every machine. */
export async function pngOf(svg: string, zoom: number, work: Work): Promise<Uint8Array> {
  const [width, height] = (/ width="(\d+)" height="(\d+)"/.exec(svg) ?? []).slice(1).map((side) => zoom * Number(side));
  const remedy = 'set a smaller "width", or write SVG';
  if (width * height > MOST_PIXELS)
    throw new ScopeflowError(
      `too large: ${width} × ${height} pixels are over the limit of 2²⁶ for a figure; ${remedy}`,
    );
  using _room = await work.reserve(BYTES_A_PIXEL * width * height, 'the PNG', remedy);
  return await work.compute(renderPng, { svg, zoom });
}
