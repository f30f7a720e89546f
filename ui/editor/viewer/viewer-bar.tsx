import type { JSX } from 'preact';
import type { Keys } from '../../protocol/graphs.js';
import type { Outlet, Preview } from '../../protocol/previews.js';
import { Button } from '../controls/button.js';

/** A longer list would be slow to open; the buttons beside it reach every item. */
const MOST_LISTED = 2000;

export const nameOf = ({ node, port }: Outlet): string => (port === undefined ? node : `${node}.${port}`);

function wordsFor(keys: Keys): string {
  const entries = Object.entries(keys);
  return entries.map(([key, value]) => (key === 'name' && entries.length === 1 ? value : `${key} ${value}`)).join(', ');
}

export function ItemChoice({
  preview: { items, item },
  onChange,
}: {
  preview: Preview;
  onChange: (keys: Keys) => void;
}): JSX.Element | null {
  if (items.length < 2) return null;
  const first = Math.max(0, Math.min(item - MOST_LISTED / 2, items.length - MOST_LISTED));
  return (
    <div class="viewer-items">
      <Button icon="right" title="Previous item" disabled={item === 0} onClick={() => onChange(items[item - 1])} />
      <select
        class="select"
        aria-label="Item"
        title={`Item ${item + 1} of ${items.length}`}
        value={item}
        onChange={({ currentTarget }) => onChange(items[Number(currentTarget.value)])}
      >
        {items.slice(first, first + MOST_LISTED).map((keys, index) => (
          <option value={first + index}>{wordsFor(keys)}</option>
        ))}
      </select>
      <Button
        icon="right"
        title="Next item"
        disabled={item === items.length - 1}
        onClick={() => onChange(items[item + 1])}
      />
    </div>
  );
}

interface OverlayProps {
  readonly label: string;
  readonly choices: readonly Outlet[];
  readonly chosen?: Outlet;
  readonly onChange: (name: string) => void;
}

export function OverlayChoice({ label, choices, chosen, onChange }: OverlayProps): JSX.Element | null {
  if (choices.length === 0) return null;
  return (
    <select
      class={`select viewer-overlay ${chosen ? '' : 'muted'}`}
      aria-label={label}
      title={`${label} to lay over the image`}
      value={chosen ? nameOf(chosen) : ''}
      onChange={({ currentTarget }) => onChange(currentTarget.value)}
    >
      <option value="">No {label.toLowerCase()}</option>
      {choices.map((outlet) => (
        <option value={nameOf(outlet)}>{nameOf(outlet)}</option>
      ))}
    </select>
  );
}
