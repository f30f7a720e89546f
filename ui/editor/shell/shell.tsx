import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { useConnectionState } from '../connection/hooks.js';
import { Button } from '../controls/button.js';
import { Icon } from '../controls/icon.js';
import { Notices } from '../controls/notices.js';
import { OverlayLayers } from '../controls/overlays.js';
import { useStore } from '../state/store.js';
import { navigation } from './navigation.js';
import { theme } from './theme.js';
import { type PageProps, STATUS_ITEMS, VIEWS } from './views.js';

const OFFLINE = {
  lost: 'The connection to scopeflow is lost. Your work is kept in this browser; start "scopeflow edit" again to go on.',
  refused: 'scopeflow was started anew. Open the address that it printed; your unsaved work will be offered there.',
};

/** The top bar, and the view that is chosen there. */
export function Shell(props: PageProps): JSX.Element {
  const state = useConnectionState(props.connection);
  const { view } = useStore(navigation);
  const shown = VIEWS.find(({ title }) => title === view) ?? VIEWS[0];
  const visited = useRef(new Set<unknown>()).current.add(shown);
  const { isDark } = useStore(theme);
  return (
    <div class="shell">
      <header class="top-bar">
        <span class="brand">
          <svg viewBox="0 0 16 16" aria-hidden="true">
            <circle cx="8" cy="8" r="6.5" />
            <circle cx="8" cy="8" r="2.2" />
          </svg>
          scopeflow
        </span>
        <nav aria-label="Views">
          {VIEWS.map(({ title }) => (
            <button
              type="button"
              key={title}
              aria-current={title === shown.title ? 'page' : undefined}
              onClick={() => navigation.show(title)}
            >
              {title}
            </button>
          ))}
        </nav>
        <span class="grow" />
        {STATUS_ITEMS.map((Item, index) => (
          <Item key={index} {...props} />
        ))}
        <Button
          icon={isDark ? 'sun' : 'moon'}
          title={isDark ? 'Light theme' : 'Dark theme'}
          onClick={() => theme.toggle()}
        />
      </header>
      {(state === 'lost' || state === 'refused') && (
        <div class="banner" role="alert">
          <Icon name="warning" />
          {OFFLINE[state]}
        </div>
      )}
      {VIEWS.map((each) => (
        <main class="view" key={each.title} aria-label={each.title} hidden={each !== shown}>
          {(each.isEager || visited.has(each)) && <each.Component {...props} isShown={each === shown} />}
        </main>
      ))}
      <OverlayLayers />
      <Notices />
    </div>
  );
}
