import type { JSX } from 'preact';
import { Store, useStore } from '../state/store.js';
import { Button } from './button.js';
import { Icon } from './icon.js';

const SHOWN_MS = { info: 4000, error: 12_000 };
const MOST_SHOWN = 3;

interface Notice {
  readonly message: string;
  readonly kind: keyof typeof SHOWN_MS;
}

const store = Object.assign(new Store(), { shown: [] as Notice[] });

function remove(notice: Notice): void {
  store.shown = store.shown.filter((other) => other !== notice);
  store.changed();
}

export const sentence = (text: string): string => text.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());

/** Says something in passing, at the foot of the page. */
export function notify(message: string, kind: Notice['kind'] = 'info'): void {
  const notice = { message, kind };
  store.shown = [...store.shown.filter((other) => other.message !== message), notice].slice(-MOST_SHOWN);
  store.changed();
  setTimeout(() => remove(notice), SHOWN_MS[kind]);
}

/** Does something for the user, at once, and shows why if it fails. */
export function attempt(action: () => unknown): void {
  (async () => await action())().catch((error: Error) => {
    if (error.name === 'AbortError') return;
    notify(sentence(error.message), 'error');
    if (error instanceof TypeError) reportError(error);
  });
}

export function Notices(): JSX.Element {
  return (
    <div class="notices">
      {useStore(store).shown.map((notice) => (
        <div
          class={`notice notice-${notice.kind}`}
          role={notice.kind === 'error' ? 'alert' : 'status'}
          key={notice.message}
        >
          <Icon name={notice.kind === 'error' ? 'warning' : 'check'} />
          <span class="grow">{notice.message}</span>
          <Button icon="close" title="Dismiss" onClick={() => remove(notice)} />
        </div>
      ))}
    </div>
  );
}
