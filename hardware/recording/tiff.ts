import type { Block } from '../../engine/compute/block.js';
import { indices } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import { byteSize, type Description, reshaped } from '../../engine/data/description.js';
import { type Image, PLANE_BY_PLANE } from '../../engine/data/image.js';
import { readImage } from '../../engine/formats/read.js';
import {
  CLASSIC_LIMIT,
  directoryBytes,
  directorySize,
  type Field,
  headerOf,
  headerSize,
  tableSize,
} from '../../engine/formats/tiff/directory-writer.js';
import { encodeBand, roomFor } from '../../engine/formats/tiff/encode.js';
import {
  BIGTIFF_BYTES,
  firstFields,
  pageFields,
  type PageFields,
  placeStrips,
  type Plan,
  planFor,
} from '../../engine/formats/tiff/layout.js';
import { roundUp } from '../../engine/math/decimals.js';
import { makeWay, NewFile, PAGE } from './disk.js';
import { finalDescription, METADATA_ROOM } from './reserve.js';
import type { OpenStore, Store } from './store.js';

/**
 * The file holds the header, two slots for the first directory with its XML, the other directories, and the pixels.
 * Planes are announced by writing the slot that is not in use, and then pointing the header at it.
 */
class Places {
  readonly fields: PageFields;
  readonly slotBytes: number;
  readonly stride: number;
  readonly #second: number;
  /** Where the pixels start. */
  readonly start: number;

  constructor(
    plan: Plan,
    opening: readonly Field[],
    readonly isBig: boolean,
  ) {
    this.fields = pageFields(plan, isBig);
    const page = this.fields(0, 0);
    this.slotBytes = roundUp(directorySize([...page, ...opening], isBig) + METADATA_ROOM, 8);
    this.stride = roundUp(directorySize(page, isBig), 8);
    // The links are rewritten in place, so none may lie across two pages of the cache.
    this.#second = roundUp(this.slot(2) + tableSize(page.length, isBig), 8) - tableSize(page.length, isBig);
    this.start = roundUp(this.directory(plan.description.shape.z), PAGE);
  }

  slot(index: number): number {
    return headerSize(this.isBig) + index * this.slotBytes;
  }

  /** Of any plane but the first. */
  directory(z: number): number {
    return this.#second + (z - 1) * this.stride;
  }
}

function placesFor(plan: Plan): Places {
  const { description, compression, grids } = plan;
  const opening = firstFields(finalDescription(description));
  const classic = new Places(plan, opening, false);
  const stripBytes = 2 * grids[0].width * grids[0].height;
  const most =
    compression === 'none' ? byteSize(description) : grids[0].offsets.length * roomFor(stripBytes, compression);
  const isBig = byteSize(description) > BIGTIFF_BYTES || classic.start + most + 2 * classic.slotBytes > CLASSIC_LIMIT;
  return isBig ? new Places(plan, opening, true) : classic;
}

class TiffStore implements Store {
  #announced = 0;
  #slotInUse = 1;
  /** Of the last whole plane. */
  #end: number;

  constructor(
    private readonly file: NewFile,
    private readonly plan: Plan,
    private readonly places: Places,
    private readonly work: Work,
  ) {
    this.#end = places.start;
    if (plan.compression === 'none') placeStrips(plan, places.start);
  }

  async write(frame: Block<'uint16'>, z: number): Promise<void> {
    const { compression, predictor, grids } = this.plan;
    if (compression === 'none') {
      await this.file.write(frame.bytes, this.#end);
      this.#end += frame.byteLength;
      return;
    }
    const { width, height, count, offsets, lengths } = grids[0];
    using coded = await encodeBand(frame, { width, height, isTiled: false, compression, predictor }, this.work);
    let [strip, end] = [z * count, this.#end];
    for (const { output, sizes } of coded.parts) {
      const from = end;
      for (const size of sizes) [offsets[strip], lengths[strip++], end] = [end, size, end + size];
      await this.file.write(output.bytes.subarray(0, end - from), from);
    }
    this.#end = end;
  }

  announce(planes: number): Promise<void> {
    const description = reshaped(this.plan.description, { z: planes });
    // With an exposure, the XML would list every plane each time.
    return this.#publish({ ...description, channels: [{ ...description.channels[0], exposure: undefined }] });
  }

  flush(): Promise<void> {
    return this.file.flush();
  }

  async finish(description: Description): Promise<void> {
    try {
      await this.file.cut(this.#end);
      await this.#publish(description);
    } finally {
      await this.file.close();
    }
  }

  discard(): Promise<void> {
    return this.file.discard();
  }

  read(): Promise<Image> {
    return readImage(this.file.path);
  }

  async #publish(description: Description): Promise<void> {
    const { file, places } = this;
    const { isBig, stride } = places;
    const planes = description.shape.z;
    const directoryOf = (z: number, place: number, fields = places.fields(z, 0)): Buffer =>
      directoryBytes(fields, isBig, place, z + 1 < planes ? places.directory(z + 1) : 0);

    const first = Math.max(1, this.#announced);
    if (planes > first) {
      const added = indices(planes - first).map((step) =>
        Buffer.concat([directoryOf(first + step, places.directory(first + step))], stride),
      );
      await file.write(Buffer.concat(added), places.directory(first));
      const last = places.directory(first - 1);
      if (first > 1) await file.write(directoryOf(first - 1, last), last);
    }

    const fields = [...places.fields(0, 0), ...firstFields(description)];
    const fits = directorySize(fields, isBig) <= places.slotBytes;
    const place = fits ? places.slot(1 - this.#slotInUse) : roundUp(this.#end, 8);
    await file.write(directoryOf(0, place, fields), place);
    await file.write(headerOf(isBig, place), 0);
    [this.#announced, this.#slotInUse] = [planes, 1 - this.#slotInUse];
  }
}

export const openTiff: OpenStore = async ({ path, description }, { compression, overwrite, work }) => {
  const plan = planFor(
    { description, reading: { rows: description.shape.y, order: PLANE_BY_PLANE } },
    { compression, pyramid: 1 },
  );
  const places = placesFor(plan);
  await makeWay([path], overwrite);
  const file = await NewFile.create(path);
  await file.prepare(async () => {
    await file.write(headerOf(places.isBig, 0), 0);
    await file.reserve(places.slot(0), places.start - places.slot(0));
  });
  return new TiffStore(file, plan, places, work);
};
