import type { Premises } from '../../engine/compute/facilities.js';
import { ScopeflowError } from '../../engine/errors.js';
import { quote } from '../../engine/text/suggest.js';
import type { Selector } from '../devices/selector.js';

/** The rig's filter wheel or its zoom, moved by a device or by the operator. */
export class Turret {
  /** Unset while it is not known. */
  #present?: string;

  constructor(
    private readonly part: 'filter' | 'zoom',
    private readonly selector: Selector | undefined,
    /** Where one that is changed by hand is taken to start. */
    start: string,
    private readonly prompt: Premises['prompt'],
    private readonly onChange: (present: string | undefined) => void,
  ) {
    if (!selector) this.#present = start;
  }

  async isAt(name: string): Promise<boolean> {
    if (this.#present === undefined) this.#note(await this.selector?.selected());
    return this.#present === name;
  }

  async select(name: string, signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (!this.selector && !this.prompt) {
      throw new ScopeflowError(
        `the ${this.part} must be changed by hand to ${quote(name)}, but there is nobody to ask; run in a terminal or the editor`,
      );
    }
    this.#note(undefined);
    await (this.selector?.select(name, signal) ?? this.prompt?.(`Change the ${this.part} to ${name}`, signal));
    this.#note(name);
  }

  #note(present: string | undefined): void {
    this.onChange((this.#present = present));
  }
}
