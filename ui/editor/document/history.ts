import { type Parsed, parseYaml } from './parse.js';

const MOST_STEPS = 500;

/** The text of a document, and the texts that it had. */
export class History {
  #present: Parsed;
  readonly #past: string[] = [];
  #future: string[] = [];
  #gesture?: unknown;

  constructor(text: string) {
    this.#present = parseYaml(text);
  }

  get present(): Parsed {
    return this.#present;
  }

  get canUndo(): boolean {
    return this.#past.length > 0;
  }

  get canRedo(): boolean {
    return this.#future.length > 0;
  }

  /** Changes that follow one another with the same `gesture`, such as those of one drag, are one step. */
  push(next: Parsed, gesture?: unknown): void {
    if (next.text === this.#present.text) return;
    if (gesture === undefined || gesture !== this.#gesture) this.#past.push(this.#present.text);
    if (this.#past.length > MOST_STEPS) this.#past.shift();
    [this.#present, this.#future, this.#gesture] = [next, [], gesture];
  }

  undo(): void {
    this.#step(this.#past, this.#future);
  }

  redo(): void {
    this.#step(this.#future, this.#past);
  }

  #step(from: string[], to: string[]): void {
    const text = from.pop();
    if (text === undefined) return;
    to.push(this.#present.text);
    [this.#present, this.#gesture] = [parseYaml(text), undefined];
  }
}
