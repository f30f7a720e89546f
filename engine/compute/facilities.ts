/** What the caller of a run says of the equipment. */
export interface Premises {
  /** A rig file; without one, the microscope is the simulated one. */
  readonly rig?: string;
  /** Lets the rig file load its `plugins`, which runs their code. */
  readonly allowPlugins?: boolean;
  /** Further drivers for the rig; a run adds those of its graph's plug-ins. */
  readonly drivers?: readonly { readonly name: string }[];
  /** Replace acquired data. */
  readonly overwriteAcquired?: boolean;
  /** Asks the operator to do something by hand, and resolves when that is done. */
  readonly prompt?: (request: string, signal?: AbortSignal) => Promise<void>;
  /** @internal The facilities that the caller has open already, and closes itself. */
  readonly lent?: ReadonlyMap<Facility, unknown>;
}

/** Something that the nodes of a run share, such as the microscope. It is opened when the first of them asks. */
export interface Facility<T = unknown> {
  open(facilities: Facilities): T | Promise<T>;
  close?(opened: T): Promise<void>;
}

/** The facilities of one run. */
export class Facilities {
  readonly #opened = new Map<Facility, Promise<unknown>>();

  constructor(
    readonly premises: Premises = {},
    readonly warn: (message: string) => void = () => {},
  ) {}

  use<T>(facility: Facility<T>): Promise<T> {
    const { lent } = this.premises;
    if (lent?.has(facility)) return Promise.resolve(lent.get(facility) as T);
    if (!this.#opened.has(facility)) this.#opened.set(facility, (async () => facility.open(this))());
    return this.#opened.get(facility) as Promise<T>;
  }

  /** Closes each before those that it uses, even if another fails. */
  async close(): Promise<void> {
    const failures: unknown[] = [];
    for (const [facility, opened] of [...this.#opened].reverse()) {
      // If it did not open, whoever asked for it has been told.
      const value = await opened.catch(() => undefined);
      if (value !== undefined) await facility.close?.(value).catch((error) => failures.push(error));
    }
    this.#opened.clear();
    if (failures.length > 0) throw failures[0];
  }
}
