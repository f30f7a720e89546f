import { basename } from 'node:path';
import type { Work } from '../../engine/compute/work.js';
import { type Description, reshaped } from '../../engine/data/description.js';
import { type Views, viewsOf } from '../../engine/formats/bdv/views.js';
import { spimDataXml } from '../../engine/formats/bdv/write-xml.js';
import { checkViews, hdf5PathOf } from '../../engine/formats/bdv/write.js';
import type { Tree } from '../../engine/formats/hdf5/sink.js';
import { roundUp } from '../../engine/math/decimals.js';
import type { Take } from './recorder.js';

/** Of the element that gives a setup's size, with the spaces after it. It divides a page of the cache. */
const SIZE_BYTES = 64;

/** A stack's place in the set. */
export type View = Views['stacks'][number];

/** The XML of a set whose last view still grows. */
export interface GrowingXml {
  readonly bytes: Buffer;
  /** The bytes to write over it to give that view so many planes. Unset if an earlier time point gives its size. */
  readonly resized?: (planes: number) => { bytes: Buffer; offset: number };
}

/** What a BigDataViewer set holds between one stack and the next. */
export class BdvSet {
  readonly hdf5: string;
  /** The members of the root of the HDF5 file, as addresses. */
  root: Tree = new Map();
  /** For each time point's group, its members. */
  readonly times = new Map<string, Tree>();
  /** The length of the HDF5 file. */
  end = 0;
  /** As far as they were taken. */
  readonly taken: View[] = [];
  readonly #planned: Views;

  constructor(
    private readonly takes: readonly Take[],
    work: Work,
  ) {
    this.hdf5 = hdf5PathOf(takes[0].path);
    this.#planned = viewsOf(takes.map(({ keys, name, description }) => ({ keys, name, value: { description } })));
    checkViews(this.#planned, work);
  }

  viewOf({ keys, description }: Take): View {
    const planned =
      this.#planned.stacks[this.takes.findIndex((take) => JSON.stringify(take.keys) === JSON.stringify(keys))];
    if (!planned || this.taken.some(({ ids }) => ids === planned.ids))
      throw new Error(`the stack ${JSON.stringify(keys)} is not in the plan, or was taken already`);
    return { ...planned, image: { description } };
  }

  /** It lists only the setups and time points that have been reached. */
  xml(stacks: readonly View[]): string {
    const descriptions = new Map<number, Description>(
      stacks.toReversed().map(({ ids, image }) => [ids[0], image.description]),
    );
    const setups = this.#planned.setups
      .slice(0, Math.max(-1, ...descriptions.keys()) + 1)
      .map((setup, id) => ({ ...setup, description: descriptions.get(id) ?? setup.description }));
    const times = stacks.reduce((most, { time }) => Math.max(most, time + 1), 1);
    return spimDataXml({ ...this.#planned, setups, times, stacks }, basename(this.hdf5), { isAcquired: true });
  }

  /** With the first plane of one more view. */
  xmlWith(view: View): GrowingXml {
    const { description } = view.image;
    const text = this.xml([...this.taken, { ...view, image: { description: reshaped(description, { z: 1 }) } }]);
    if (this.taken.some(({ ids }) => ids[0] === view.ids[0])) return { bytes: Buffer.from(text) };
    const start = text.indexOf('<size>', text.search(new RegExp(`<ViewSetup>\\s*<id>${view.ids[0]}</id>`)));
    const [before, after] = [text.slice(0, start), text.slice(text.indexOf('\n', start))].map((part) =>
      Buffer.from(part),
    );
    const offset = roundUp(before.length, SIZE_BYTES);
    const { x, y } = description.shape;
    const size = (planes: number): Buffer => Buffer.from(`<size>${x} ${y} ${planes}</size>`.padEnd(SIZE_BYTES));
    return {
      bytes: Buffer.concat([before, Buffer.alloc(offset - before.length, ' '), size(1), after]),
      resized: (planes) => ({ bytes: size(planes), offset }),
    };
  }
}
