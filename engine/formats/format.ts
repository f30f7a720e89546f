import type { Work } from '../compute/work.js';
import type { Description, Micrometres } from '../data/description.js';
import type { Image, Plane } from '../data/image.js';
import type { Member } from '../node/define.js';
import type { StoredArray } from './arrays/array.js';
import type { Known } from './arrays/array-level.js';
import type { ByteSource } from './bytes/source.js';
import type { XmlElement } from './xml.js';

/** The planes that a file announces and does not hold. */
export interface Gaps {
  /** Says "truncated" or "missing", and what is. The remedy is added. */
  readonly cause: string;
  isWhole(plane: Plane): boolean;
}

/** One resolution of a series. `arrayLevel` and `bareLevel` make one of an array. */
export interface Level {
  /** Is never asked for a plane that is not whole. */
  readonly image: Image;
  readonly gaps?: Gaps;
  /** Set if the file does not name the axes. */
  readonly bare?: { readonly array: StoredArray; readonly known: Known };
}

/** In seconds and µm. */
export interface PlaneNote extends Plane {
  readonly time: number | null;
  readonly exposure: number | null;
  readonly position: Micrometres;
}

export interface Series {
  /** By default the file's. */
  readonly name?: string;
  readonly levels: number;
  /** Reads headers only. 0 is the finest. */
  level(index: number): Level | Promise<Level>;
  /** What the file notes of single planes, sorted by t, c and z. */
  planes?(): readonly PlaneNote[];
}

export interface ImageFile {
  /** As `scopeflow info` gives it. */
  readonly format: string;
  readonly series: readonly Series[];
  /** The root of its OME-XML. */
  readonly ome?: XmlElement;
}

export interface OpenOptions {
  /** A path inside the file, for the formats that are listed with `hasDatasets`. */
  readonly dataset?: string;
  readonly warn: (message: string) => void;
}

export type Compression = 'none' | 'deflate' | 'zstd' | 'lzw';

/** The parameters of `image.write`. */
export interface WriteOptions {
  readonly compression: Compression | 'auto';
  readonly tile?: number;
  readonly pyramid: number | 'auto';
  readonly bigtiff: boolean | 'auto';
  readonly imagej: boolean;
  /** By default 0.4. */
  readonly ngff?: 0.4 | 0.5;
  /** Of JPEG, by default 90. */
  readonly quality?: number;
  /** To be kept in the file, near its start, if the format has room for it. See `Subject.save`. */
  readonly provenance?: string;
}

/** What a format's module exports by default. Files need no closing: see `Handle`. */
export interface ImageFormat {
  /** Reads headers only. The source of a folder has its path and no bytes. */
  open(source: ByteSource, options: OpenOptions): ImageFile | Promise<ImageFile>;
  /**
   * The other files that belong to the same image, whether or not they exist. They count towards its fingerprint, and
   * are no items of their own in a batch. It is called for every file of a batch, so it must be quick.
   */
  members?(source: ByteSource): readonly string[] | Promise<readonly string[]>;
  /** Refuses, before any pixel exists, an image that `write` would or probably would refuse. */
  checkFits?(description: Description, options: WriteOptions): void;
  /** `path` is in an empty temporary folder, where it may become a folder or get companions. */
  write?(image: Image, path: string, options: WriteOptions, work: Work): Promise<void>;
  /** In place of `write`, for the formats that are listed with `gathers`. */
  writeAll?(members: readonly Member<Image>[], path: string, options: WriteOptions, work: Work): Promise<void>;
}

/** What a format is told by. */
export interface Probe {
  readonly path: string;
  readonly isFolder: boolean;
  /** The first 4096 bytes, or all if there are fewer. */
  readonly head: Buffer;
}

/** What is known of a format without loading its code. */
export interface ListedFormat {
  /** For messages: `OME-TIFF`. */
  readonly name: string;
  readonly recognises: (probe: Probe) => boolean;
  readonly hasDatasets?: boolean;
  /** In lower case. In a folder read as a batch, a file that ends so is an item even if it is not recognised. */
  readonly extensions: readonly string[];
  readonly writes?: {
    /** By default all of the format's. The longest that fits a path picks the format. */
    readonly extensions?: readonly string[];
    /** Besides `none`. */
    readonly compressions?: readonly Compression[];
    readonly pyramids?: boolean;
    /** One file holds all the items that are bound for its path. */
    readonly gathers?: boolean;
    /** Refuses other options that it cannot follow. Runs when the graph is checked. */
    readonly check?: (options: WriteOptions) => void;
  };
  readonly load: () => Promise<{ default: ImageFormat }>;
}
