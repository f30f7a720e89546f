import { recall, remember } from '../state/storage.js';
import { Store } from '../state/store.js';

/** Light or dark: the system's choice, until the user makes one. */
class Theme extends Store {
  readonly #system = matchMedia('(prefers-color-scheme: dark)');
  #chosen = recall<boolean>('dark');

  constructor() {
    super();
    this.#system.addEventListener('change', () => this.#apply());
    this.#apply();
  }

  get isDark(): boolean {
    return this.#chosen ?? this.#system.matches;
  }

  toggle(): void {
    this.#chosen = !this.isDark;
    remember('dark', this.#chosen);
    this.#apply();
  }

  /** A variable of theme.css, for drawing on a canvas. */
  value(name: string): string {
    return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  }

  #apply(): void {
    document.documentElement.dataset.theme = this.isDark ? 'dark' : 'light';
    this.changed();
  }
}

export const theme = new Theme();
