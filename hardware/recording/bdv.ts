import { rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Block } from '../../engine/compute/block.js';
import { indices, mapAtOnce } from '../../engine/compute/concurrency.js';
import type { Work } from '../../engine/compute/work.js';
import type { Description } from '../../engine/data/description.js';
import type { Image } from '../../engine/data/image.js';
import { arrayLevel } from '../../engine/formats/arrays/array-level.js';
import { encodingOf } from '../../engine/formats/arrays/samples.js';
import { setupGroup, viewGroup } from '../../engine/formats/bdv/spim-data.js';
import { addSetup, TILE } from '../../engine/formats/bdv/write.js';
import { datasetArray } from '../../engine/formats/hdf5/dataset.js';
import { superblock } from '../../engine/formats/hdf5/messages.js';
import { Hdf5Sink, TiledDataset, type Tree } from '../../engine/formats/hdf5/sink.js';
import { roundUp } from '../../engine/math/decimals.js';
import { BdvSet, type GrowingXml, type View } from './bdv-set.js';
import { makeWay, NewFile, PAGE } from './disk.js';
import type { Take } from './recorder.js';
import type { OpenStore, Store, StoreOptions } from './store.js';

/** A view is read while later ones make the file longer, so the length that it has now must not limit the reader. */
const ANY_LENGTH = 2 ** 50;

/**
 * One view of a set. Its first plane is announced by pointing the superblock at new groups and renaming a new XML into
 * place. Each further one extends the index of chunks, and then the dataset's length and the size in the XML.
 */
class ViewStore implements Store {
  readonly #sink: Hdf5Sink;
  readonly #dataset: TiledDataset;
  readonly #chunksInPlane: number;
  readonly #xml: GrowingXml;
  #xmlFile?: NewFile;
  /** Whether the set's XML was created for this view. */
  #ownsXml = false;
  /** The dataset's header, and the groups that lead to it. */
  #added!: { header: number; address: number; root: Tree; time: Tree };
  /** Of the file after the last whole plane. */
  #end = 0;
  #announced = 0;

  constructor(
    private readonly set: BdvSet,
    private readonly view: View,
    private readonly path: string,
    private readonly file: NewFile,
    private readonly options: StoreOptions,
  ) {
    const { z, y, x } = view.image.description.shape;
    this.#sink = new Hdf5Sink(file);
    // Signed in name only: BigDataViewer takes the bits for unsigned ones.
    this.#dataset = new TiledDataset(this.#sink, 'int16', [z, y, x], TILE, options.compression === 'deflate');
    this.#chunksInPlane = this.#dataset.index.sizes.length / z;
    this.#xml = set.xmlWith(view);
  }

  get #group(): string {
    return viewGroup(this.view.time, this.view.ids[0]);
  }

  async begin(): Promise<void> {
    const { set, view, path } = this;
    const sink = this.#sink;
    if (set.taken.length > 0) sink.end = set.end;
    else {
      await sink.finish(set.root);
      await NewFile.save(path, Buffer.from(set.xml([])));
      this.#ownsXml = true;
    }
    const header = await this.#addPages(1);
    const [timeName, setupName] = this.#group.split('/');
    const level = await sink.addGroup(new Map([['0', new Map([['cells', header]])]]));
    const time = new Map(set.times.get(timeName)).set(setupName, level);
    const root = new Map(set.root).set(timeName, await sink.addGroup(time));
    if (!root.has(setupName))
      root.set(setupGroup(view.ids[0]), await addSetup(sink, [view.image.description.shape], TILE));
    this.#added = { header, address: await sink.addGroup(root), root, time };

    const next = join(dirname(path), `.${basename(path)}.partial`);
    await rm(next, { force: true });
    this.#xmlFile = await NewFile.create(next);
    await this.#xmlFile.write(this.#xml.bytes, 0);
  }

  async write(frame: Block<'uint16'>, z: number): Promise<void> {
    const { work } = this.options;
    const { index } = this.#dataset;
    await mapAtOnce(indices(Math.ceil(frame.height / TILE)), work, async (row) => {
      using band = frame.crop(row * TILE, 0, Math.min(TILE, frame.height - row * TILE), frame.width);
      await this.#dataset.take(band, z, row * TILE, work);
    });
    const chunks = (z + 1) * this.#chunksInPlane;
    const lacking = index.nodes.reduce((sum, own, level) => sum + index.nodesFor(chunks, level) - own.length, 0);
    let address = lacking > 0 ? await this.#addPages(lacking) : 0;
    index.placeNodes(chunks, () => (address += PAGE) - PAGE);
    this.#end = this.#sink.end;
  }

  async announce(planes: number): Promise<void> {
    if (planes === this.#announced) return;
    const { set, file } = this;
    const { y, x } = this.view.image.description.shape;
    const isListed = this.#announced > 0;
    const publish = (): Promise<void> => file.write(superblock(this.#added.address, this.#end), 0);
    // The library follows no address beyond the end that the superblock gives.
    if (isListed) await publish();
    const changed = this.#dataset.index.changedNodes(
      planes * this.#chunksInPlane,
      this.#announced * this.#chunksInPlane,
    );
    for (const { address, bytes } of changed) await file.write(bytes, address);
    await file.write(this.#dataset.header({ lengths: [planes, y, x] }), this.#added.header);
    if (!isListed) await publish();
    const size = this.#xml.resized?.(planes);
    if (size) await this.#xmlFile?.write(size.bytes, size.offset);
    if (!isListed) await rename(this.#xmlFile?.path as string, this.path);
    this.#announced = planes;
    set.end = this.#end;
  }

  flush(): Promise<void> {
    return this.file.flush();
  }

  async finish(description: Description): Promise<void> {
    const { set } = this;
    try {
      await this.announce(description.shape.z);
      set.root = this.#added.root;
      set.times.set(this.#group.split('/')[0], this.#added.time);
      set.taken.push({ ...this.view, image: { description } });
      await this.file.cut(set.end);
    } finally {
      await this.file.close().finally(() => this.#xmlFile?.close());
    }
  }

  async discard(): Promise<void> {
    await this.#xmlFile?.discard();
    if (this.set.taken.length > 0) return this.file.cut(this.set.end).finally(() => this.file.close());
    await this.file.discard();
    if (this.#ownsXml) await rm(this.path);
  }

  read({ shape: { z, y, x } }: Description): Promise<Image> {
    const array = datasetArray({
      place: { path: this.set.hdf5, offset: 0, size: ANY_LENGTH },
      path: `/${this.#group}/0/cells`,
      lengths: [z, y, x],
      chunks: this.#dataset.chunks,
      encoding: encodingOf('uint16'),
      filters: [],
    });
    return Promise.resolve(arrayLevel(array, ['z', 'y', 'x']).image);
  }

  /** Room for things that are rewritten in place, each within a page. */
  async #addPages(count: number): Promise<number> {
    const sink = this.#sink;
    sink.end = roundUp(sink.end, PAGE);
    const address = sink.allocate(count * PAGE);
    await this.file.reserve(address, count * PAGE);
    return address;
  }
}

/** The stacks of one set are recorded one after another. */
export function bdvOpener(takes: readonly Take[], work: Work): OpenStore {
  const set = new BdvSet(takes, work);
  let latest: NewFile | undefined;
  return async (take, options) => {
    if (latest?.isOpen) throw new Error('a stack of a BigDataViewer set was begun before the last was closed');
    const view = set.viewOf(take);
    if (set.taken.length === 0) await makeWay([take.path, set.hdf5], options.overwrite);
    latest = await (set.taken.length === 0 ? NewFile.create(set.hdf5) : NewFile.resume(set.hdf5));
    const store = new ViewStore(set, view, take.path, latest, options);
    try {
      await store.begin();
    } catch (error) {
      await store.discard();
      throw error;
    }
    return store;
  };
}
