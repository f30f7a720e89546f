import { recall, remember } from '../state/storage.js';
import { Store } from '../state/store.js';

/** Which view is shown, by its title. A reload comes back to it. */
class Navigation extends Store {
  view = recall<string>('view', 'sessionStorage') ?? 'Gallery';

  show(view: string): void {
    this.view = view;
    remember('view', view, 'sessionStorage');
    this.changed();
  }
}

export const navigation = new Navigation();
