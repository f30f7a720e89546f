import { closeSync, fsyncSync, ftruncateSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileError } from '../../engine/errors.js';
import { isEmptySidecar } from '../../engine/files/acquired.js';
import { sidecarPath } from '../../engine/files/acquired.js';
import { tidy } from '../../engine/math/decimals.js';
import type { CheckedRow } from '../plan/row.js';
import { ETL_COLUMNS } from '../rig/etl-table.js';
import type { Rig } from '../rig/rig.js';

/** Room for a block to grow in when it is completed, even on a disk that is full by then. */
const SLACK = 64;

export type Status = 'running' | 'complete' | 'aborted' | 'failed';

export interface StackNotes {
  /** With the position read back in place of the axes that stay. */
  readonly row: CheckedRow;
  readonly etlTable?: string;
  readonly pixelSize: number | null;
  readonly camera: {
    readonly type: string;
    readonly exposure: number;
    readonly width: number;
    readonly height: number;
  };
  readonly planes: number;
  readonly started: Date;
  readonly stopped?: Date;
  readonly status: Status;
}

type Sections = Record<string, Record<string, string | number | null | undefined>>;

/** `20250930-185801`, in local time. */
export const stampOf = (date: Date): string =>
  new Date(date.getTime() - date.getTimezoneOffset() * 60_000)
    .toISOString()
    .slice(0, 19)
    .replace(/[-:]/g, '')
    .replace('T', '-');

function sectionsOf({ sweep, zoom }: Rig, { row, camera, ...notes }: StackNotes): Sections {
  const { x_pos, y_pos, f_start, f_end, z_start, z_end, rot } = row;
  const { left, right } = sweep?.galvo ?? {};
  return {
    CFG: {
      Laser: row.laser,
      'Intensity (%)': row.intensity,
      Zoom: row.zoom,
      'Pixelsize in um': notes.pixelSize,
      Filter: row.filter,
      Shutter: row.side[0].toUpperCase() + row.side.slice(1),
    },
    POSITION: { x_pos, y_pos, f_start, f_end, z_start, z_end, z_stepsize: row.z_step, z_planes: notes.planes, rot },
    'ETL PARAMETERS': {
      'ETL CFG File': notes.etlTable ?? 'none',
      ...Object.fromEntries(ETL_COLUMNS.map((name) => [name, row[name]])),
    },
    'GALVO PARAMETERS': {
      galvo_l_frequency: left?.frequency,
      galvo_l_amplitude: left && tidy(left.amplitude * (zoom?.zooms.get(row.zoom)?.galvoScale ?? 1)),
      galvo_l_offset: left?.offset,
      galvo_r_offset: right?.offset,
    },
    // mesoSPIM names the sides of the frame as they are before it turns it.
    'CAMERA PARAMETERS': {
      camera_type: camera.type,
      camera_exposure: camera.exposure,
      x_pixels: camera.height,
      y_pixels: camera.width,
    },
    'TIMING INFORMATION': {
      'Started stack': stampOf(notes.started),
      'Stopped stack': notes.stopped && stampOf(notes.stopped),
      Status: notes.status,
    },
  };
}

/** A value stays on its line, and cannot pass for another key. */
const oneLine = (value: string | number): string => String(value).replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');

const entriesOf = (section: Sections[string]): [string, string][] =>
  Object.entries(section).flatMap(([key, value]) =>
    value === undefined || value === null || value === '' || Number.isNaN(value) ? [] : [[key, oneLine(value)]],
  );

/** The sidecar's entries, as an image's metadata. */
export const metadataOf = (rig: Rig, notes: StackNotes): Record<string, string> =>
  Object.fromEntries(Object.values(sectionsOf(rig, notes)).flatMap(entriesOf));

/** The `_meta.txt` beside a file, in mesoSPIM's layout: a block for each stack in that file. */
export class Sidecar {
  readonly path: string;
  /** Where the present stack's block starts. */
  #start = 0;
  #isBegun = false;

  constructor(
    private readonly rig: Rig,
    private readonly file: string,
    private readonly overwrite: boolean,
  ) {
    this.path = sidecarPath(file);
  }

  /** Writes the present stack's block. One that is no longer `running` is final, and the next comes after it. */
  write(notes: StackNotes): void {
    const sections = Object.entries(sectionsOf(this.rig, notes)).map(
      ([heading, section]) =>
        `[${heading}] \n${entriesOf(section)
          .map(([key, value]) => `[${key}] ${value}\n`)
          .join('')}`,
    );
    const isRunning = notes.status === 'running';
    const block = Buffer.from(
      `[Metadata for file] ${oneLine(this.file)}\n\n${sections.join('\n')}${' '.repeat(isRunning ? SLACK : 0)}\n`,
    );
    let handle: number | undefined;
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      handle = openSync(this.path, this.#isBegun ? 'r+' : this.overwrite || isEmptySidecar(this.path) ? 'w' : 'wx');
      this.#isBegun = true;
      for (let done = 0; done < block.length;)
        done += writeSync(handle, block, done, block.length - done, this.#start + done);
      ftruncateSync(handle, this.#start + block.length);
      if (!isRunning) fsyncSync(handle);
      if (!isRunning) this.#start += block.length;
    } catch (error) {
      throw fileError(error, 'write', this.path);
    } finally {
      if (handle !== undefined) closeSync(handle);
    }
  }
}
