import type { JSX } from 'preact';
import { overlays, type Place, Popover } from './overlays.js';

export interface MenuItem {
  readonly label: string;
  readonly keys?: string;
  readonly disabled?: boolean;
  readonly run: () => void;
}

function moveFocus(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  event.preventDefault();
  const items = [...(event.currentTarget as HTMLElement).querySelectorAll<HTMLElement>('button:not(:disabled)')];
  const index = items.indexOf(event.target as HTMLElement);
  items.at(event.key === 'ArrowDown' ? (index + 1) % items.length : Math.max(index, 0) - 1)?.focus();
}

function Menu({
  groups,
  choose,
}: {
  groups: readonly (readonly MenuItem[])[];
  choose: (item: MenuItem) => void;
}): JSX.Element {
  return (
    <div class="menu" role="menu" tabIndex={-1} data-first onKeyDown={moveFocus}>
      {groups
        .filter((group) => group.length > 0)
        .map((group, index) => (
          <div role="group" key={index}>
            {group.map((item) => (
              <button
                type="button"
                role="menuitem"
                key={item.label}
                disabled={item.disabled}
                onClick={() => choose(item)}
              >
                <span class="grow ellipsis">{item.label}</span>
                {item.keys && <kbd aria-hidden="true">{item.keys}</kbd>}
              </button>
            ))}
          </div>
        ))}
    </div>
  );
}

export function showMenu(at: Place, ...groups: (readonly MenuItem[])[]): void {
  const chosen = overlays.show<MenuItem>(
    (close) => (
      <Popover at={at}>
        <Menu groups={groups} choose={close} />
      </Popover>
    ),
    false,
  );
  void chosen.then((item) => item?.run());
}
