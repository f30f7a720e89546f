import { existsSync, readFileSync } from 'node:fs';
import { fileError, ScopeflowError } from '../../../engine/errors.js';
import { replaceFile } from '../../../engine/files/replace.js';
import type { Microscope } from '../../../hardware/microscope/microscope.js';
import { saveEtlRows } from '../../../hardware/rig/etl-save.js';
import { ETL_OF, type EtlRow, type EtlTable, etlTableOf, lookUpEtl } from '../../../hardware/rig/etl-table.js';
import type { Arm, EtlValues, Optics, Rig } from '../../../hardware/rig/rig.js';
import { namesOf } from '../../../hardware/rig/vocabulary.js';
import { optimise, TARGETS } from '../../../hardware/sequencer/optimise.js';
import type { ArgumentOf } from '../../protocol/index.js';
import type { SearchStatus, Trace } from '../../protocol/microscope.js';
import { failureOf } from '../failures.js';
import type { Controls } from './controls.js';
import { aidsOf } from './live.js';
import type { Station } from './station.js';
import { adjusted, checkSwings, retimed, tracesOf } from './sweep.js';

const NO_TABLE: EtlTable = { rows: [] };

const namesOrNone = (rig: Rig, choice: 'laser' | 'zoom'): readonly string[] =>
  namesOf(rig, choice).length > 0 ? namesOf(rig, choice) : [''];

/** The lenses, the sweep and the optimiser. */
export class Alignment {
  search?: SearchStatus;
  /** What the search was made with. */
  #searched?: Optics;
  #table = NO_TABLE;

  constructor(
    private readonly station: Station,
    private readonly controls: Controls,
  ) {
    station.armings.subscribe(() => {
      this.search = undefined;
      this.#table = NO_TABLE;
    });
  }

  /** Reads the ETL table, which another program may have changed. */
  async read(): Promise<void> {
    const { station } = this;
    if (!station.microscope) return;
    this.#table = await etlTableOf(station.microscope.rig).catch((error) => {
      station.warn(failureOf(error).message);
      return NO_TABLE;
    });
    station.changes.next();
  }

  etlOf(microscope: Microscope): EtlValues {
    const optics = microscope.optics.value;
    return { ...lookUpEtl(this.#table, optics), ...microscope.tuned(optics) };
  }

  /** The rows in which a value has been set. */
  unsaved(microscope: Microscope): EtlRow[] {
    const { rig } = microscope;
    return namesOrNone(rig, 'laser')
      .flatMap((laser) => namesOrNone(rig, 'zoom').map((zoom) => ({ laser, zoom })))
      .filter((key) => Object.keys(microscope.tuned(key)).length > 0)
      .map((key) => ({ ...key, ...lookUpEtl(this.#table, key), ...microscope.tuned(key) }));
  }

  tune(values: Partial<EtlValues>): void {
    const microscope = this.station.free();
    checkSwings(microscope.rig, { ...microscope.optics.value, ...this.etlOf(microscope), ...values });
    microscope.tune(values);
    this.station.refresh();
  }

  time(name: string, value: number): void {
    const microscope = this.station.free();
    microscope.rig = retimed(microscope.rig, name, value, { ...microscope.optics.value, ...this.etlOf(microscope) });
    this.station.refresh();
  }

  async waveforms(): Promise<Trace[]> {
    const { microscope, viewing } = this.station;
    if (!microscope?.rig.sweep) return [];
    return tracesOf(microscope.rig, { ...microscope.optics.value, ...(await microscope.etl()), ...aidsOf(viewing) });
  }

  async chooseTable(path: string | undefined): Promise<void> {
    const { station } = this;
    const file = path === undefined ? undefined : station.resolve(path);
    const table = await etlTableOf(this.#withLenses().rig, file);
    const microscope = station.free();
    if (file !== undefined) microscope.rig = adjusted(microscope.rig, 'etl.table', file);
    microscope.untune();
    this.#table = table;
    station.refresh();
  }

  async saveTable(path: string): Promise<void> {
    const file = this.station.resolve(path, 'write');
    const microscope = this.#withLenses();
    const present = await etlTableOf(microscope.rig).catch(() => NO_TABLE);
    const isCopied = present.file !== undefined && !existsSync(file);
    try {
      // A copy keeps the columns that only other programs read.
      if (isCopied) replaceFile(file, readFileSync(present.file));
    } catch (error) {
      throw fileError(error, 'write', file);
    }
    await saveEtlRows(file, [...(isCopied || present.file === file ? [] : present.rows), ...this.unsaved(microscope)]);
    await this.chooseTable(file);
  }

  async find({ target, range, points, apply }: ArgumentOf<'microscope.search'>): Promise<void> {
    await this.station.occupy('search', async (microscope, work) => {
      let search: SearchStatus = { target, unit: TARGETS[target].unit, trials: [] };
      const note = (changes: Partial<SearchStatus>): void => {
        this.search = search = { ...search, ...changes };
        this.station.changes.next();
      };
      this.#searched = microscope.optics.value;
      note({});
      const onTrial = (trial: SearchStatus['trials'][number]): void => note({ trials: [...search.trials, trial] });
      const { value } = await optimise(
        microscope,
        { target, range, points, apply, psfRadius: 1, onTrial },
        work,
        work.signal,
      );
      note({ best: value, isApplied: apply });
    });
  }

  async settle(isAccepted: boolean): Promise<void> {
    const optics = this.station.free().optics.value;
    if (isAccepted) {
      const { target, best } = this.search ?? {};
      if (best === undefined) throw new ScopeflowError('there is no result to accept; run the optimiser');
      const changed = (['laser', 'zoom', 'side'] as const).find((name) => optics[name] !== this.#searched?.[name]);
      if (changed)
        throw new ScopeflowError(`the ${changed} has changed since the search; set it back, or search again`);
      if (target === 'focus') await this.controls.moveTo({ f: best });
      else this.tune({ [ETL_OF[optics.side as Arm][target === 'etl-offset' ? 0 : 1]]: best });
    }
    this.search = undefined;
    this.station.changes.next();
  }

  #withLenses(): Microscope {
    const microscope = this.station.free();
    if (microscope.rig.sweep) return microscope;
    throw new ScopeflowError('the rig has no "sweep", and so no tunable lens; add that part to the rig file');
  }
}
