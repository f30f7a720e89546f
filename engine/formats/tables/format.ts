import type { Work } from '../../compute/work.js';
import type { Table } from '../../data/table.js';

/** How a file is to be read. What is unset is found out from the file. */
export interface ReadOptions {
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
  readonly encoding?: string;
  /** Lines to pass over first. */
  readonly skip?: number;
  readonly header?: boolean;
  /** Columns to keep as text. */
  readonly text?: readonly string[];
}

export interface WriteOptions {
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
  readonly bom?: boolean;
  /** Only ECSV has room for it. See `Subject.save`. */
  readonly provenance?: string;
}

/** What reading needs of a run. */
export type Reader = Pick<Work, 'signal' | 'warn' | 'checkMemory'>;

export interface TableFormat {
  /** `bytes` are UTF-8, without a byte-order mark. */
  read(bytes: Buffer, options: ReadOptions, reader: Reader): Table | Promise<Table>;
  /** The file's text, in pieces of moderate size. */
  write(table: Table, options: WriteOptions): Iterable<string | Buffer>;
}
