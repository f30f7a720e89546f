import { readFile, writeFile } from 'node:fs/promises';
import { Block } from '../compute/block.js';
import { defineKernel } from '../compute/kernel.js';
import { ScopeflowError } from '../errors.js';
import { sweep } from '../pixels/sweep.js';
import { chunkedArray } from './arrays/chunked.js';
import type { ByteSource } from './bytes/source.js';
import type { ImageFormat } from './format.js';
import { checkPicture, pictureFile, pictureLengths } from './pictures.js';
import { corrupt, tooLarge, truncated, unsupported } from './refusals.js';

/** libjpeg works on whole pictures here, in at most 2 GiB. */
const MOST_PIXELS = 150e6;
const LONGEST_EDGE = 65500;
/** Each block of 8 × 8 takes a bit at least. */
const MOST_PIXELS_A_BYTE = 512;
const [BASELINE, PROGRESSIVE, END, SCAN, COMMENT] = [0xc0, 0xc2, 0xd9, 0xda, 0xfe];
const NO_FRAMES = [0xc4, 0xc8, 0xcc];

/** Those of libjpeg, but with colour at full resolution. */
const SETTINGS = {
  baseline: true,
  arithmetic: false,
  progressive: false,
  optimize_coding: true,
  smoothing: 0,
  quant_table: 0,
  trellis_multipass: false,
  trellis_opt_zero: false,
  trellis_opt_table: false,
  trellis_loops: 1,
  auto_subsample: false,
  chroma_subsample: 1,
  separate_chroma_quality: false,
  chroma_quality: 0,
};

interface Codec {
  decode(file: Uint8Array, turn: false): { data: Uint8ClampedArray };
  encode(rgba: Uint8Array, width: number, height: number, settings: object): Uint8Array;
}

const compiled: Partial<Record<'dec' | 'enc', WebAssembly.Module>> = {};

/** A fresh libjpeg: one that has failed is of no more use, and one that is kept never gives its memory back. */
async function libjpeg(part: 'dec' | 'enc', complain: (line: string) => void): Promise<Codec> {
  const url = import.meta.resolve(`@jsquash/jpeg/codec/${part}/mozjpeg_${part}.js`);
  const code = (compiled[part] ??= new WebAssembly.Module(await readFile(new URL(url.replace(/js$/, 'wasm')))));
  const { default: make } = (await import(url)) as { default: (settings: object) => Promise<Codec> };
  const instantiateWasm = (imports: never, done: (instance: WebAssembly.Instance) => void): unknown => {
    const instance = new WebAssembly.Instance(code, imports);
    done(instance);
    return instance.exports;
  };
  return make({ noInitialRun: true, printErr: complain, instantiateWasm });
}

const decodeJpeg = defineKernel(
  import.meta.url,
  'decodeJpeg',
  async ({ file, output, channels }: { file: Block; output: Block; channels: number }) => {
    const complaints: string[] = [];
    const codec = await libjpeg('dec', (line) => complaints.push(line));
    let rgba: Uint8ClampedArray | undefined;
    try {
      rgba = codec.decode(file.bytes, false).data;
    } catch {
      complaints.push('it does not decode');
    }
    // libjpeg only warns of missing pixels, and makes them grey.
    const harm = complaints.find((line) => !/extraneous bytes|JFIF|Adobe/.test(line));
    if (harm?.includes('end of JPEG file')) throw truncated('it ends within its pixels');
    if (harm !== undefined || rgba?.length !== (4 * output.length) / channels)
      throw corrupt(harm?.replace('Corrupt JPEG data: ', '') ?? 'it gives two sizes');
    const samples = output.data;
    for (let c = 0; c < channels; c++)
      for (let to = c, from = c; to < samples.length; to += channels, from += 4) samples[to] = rgba[from];
  },
  { slow: true },
);

const encodeJpeg = defineKernel(
  import.meta.url,
  'encodeJpeg',
  async ({ planes, channels, quality }: { planes: Block; channels: number; quality: number }) => {
    const [samples, pixels] = [planes.data, planes.length / channels];
    const rgba = new Uint8Array(4 * pixels);
    for (let c = 0; c < 3; c++)
      for (let to = c, from = (c % channels) * pixels; to < rgba.length; to += 4) rgba[to] = samples[from++];
    const settings = { ...SETTINGS, quality, color_space: channels };
    return (await libjpeg('enc', () => {})).encode(rgba, planes.width, planes.height / channels, settings);
  },
  { slow: true },
);

/** The size of the picture, and where its first scan starts. */
function frameOf(source: ByteSource): { height: number; width: number; channels: number; scan: number } {
  let frame: Buffer | undefined;
  for (let at = 2; ;) {
    const start = source.bytes(at, 4);
    const marker = start[0] === 0xff ? start[1] : 0xff;
    if (marker === SCAN || marker === END) {
      if (!frame) throw corrupt('it does not give its size');
      if (frame[0] !== 8) throw unsupported(`a JPEG of ${frame[0]} bits`);
      if (frame[5] !== 1 && frame[5] !== 3) throw unsupported(`a JPEG of ${frame[5]} colours`, 'save it as RGB');
      return { height: frame.readUInt16BE(1), width: frame.readUInt16BE(3), channels: frame[5], scan: at };
    }
    if (marker >> 4 === BASELINE >> 4 && !NO_FRAMES.includes(marker)) {
      if (marker > PROGRESSIVE) throw unsupported('a lossless, hierarchical or arithmetic JPEG');
      frame ??= source.bytes(at + 4, 6);
    }
    at += marker === 0xff ? 1 : 2 + start.readUInt16BE(2);
  }
}

/** Cameras put more after the end marker, so it may lie anywhere. */
function hasEnd(source: ByteSource, scan: number): boolean {
  for (let end = source.size, step = 4096; end > scan + 1; end -= step - 1, step = 2 ** 20) {
    const start = Math.max(scan, end - step);
    if (source.bytes(start, end - start).includes(Buffer.of(0xff, END))) return true;
  }
  return false;
}

/** The same file with a comment after its JFIF segment, if the text fits into one. */
function commented(file: Uint8Array, text = ''): Uint8Array {
  const length = text.length + 2;
  if (text === '' || length > 0xffff) return file;
  const at = 4 + 256 * file[4] + file[5];
  const comment = Buffer.concat([Buffer.of(0xff, COMMENT, length >> 8, length & 255), Buffer.from(text)]);
  return Buffer.concat([file.subarray(0, at), comment, file.subarray(at)]);
}

export default {
  open(source) {
    const { height, width, channels, scan } = frameOf(source);
    const lengths = pictureLengths(height, width, channels);
    const array = chunkedArray({
      lengths,
      chunks: lengths,
      dtype: 'uint8',
      async decode(_, output, work) {
        using file = Block.of('uint8', source.size);
        await source.readInto(file.bytes, 0);
        await work.compute(decodeJpeg, { file, output, channels });
      },
    });
    return pictureFile('jpeg', {
      ...array,
      cut: hasEnd(source, scan) ? undefined : { samples: 0, cause: 'the file is truncated: it ends within its pixels' },
      async read(box, work) {
        if (height * width > MOST_PIXELS)
          throw tooLarge(
            `it has ${height} × ${width} pixels, and the limit for JPEG is 150 million`,
            'convert it to TIFF',
          );
        if (height * width > source.size * MOST_PIXELS_A_BYTE)
          throw corrupt(`its ${source.size} bytes cannot hold ${height} × ${width} pixels`);
        return array.read(box, work);
      },
    });
  },
  async write(image, path, { quality = 90, provenance }, work) {
    const { shape } = image.description;
    checkPicture('JPEG', image.description, [1, 3], ['uint8']);
    if (shape.y * shape.x > MOST_PIXELS || Math.max(shape.y, shape.x) > LONGEST_EDGE) {
      throw new ScopeflowError(
        `a plane of ${shape.y} × ${shape.x} is too large for JPEG, whose limits are ${LONGEST_EDGE} an edge and ` +
          '150 million pixels; shrink it with image.bin, or write .png',
      );
    }
    using _room = await work.reserve(shape.y * shape.x * (8 + 5 * shape.c), 'writing a JPEG');
    using planes = Block.of('uint8', shape.x, shape.c * shape.y);
    await sweep(image, work, (block, { c, y }) => planes.paste(block, c * shape.y + y));
    await writeFile(
      path,
      commented(await work.compute(encodeJpeg, { planes, channels: shape.c, quality }), provenance),
    );
  },
} satisfies ImageFormat;
