import type { JSX } from 'preact';
import { Dialog } from '../controls/dialog.js';
import { overlays } from '../controls/overlays.js';
import type { Action } from './actions.js';
import { keysInWords } from './wording.js';

type Row = readonly [what: string, how: string];

const GESTURES: readonly Row[] = [
  ['Add a node', 'Double-click'],
  ['Wire', 'Drag from a port'],
  ['Preview an output', 'Click its port'],
  ['Splice a node in', 'Drop it on a wire'],
  ['Reroute', 'Double-click a wire'],
  ['Select', 'Drag, Shift+click'],
  ['Pan', 'Space or middle drag'],
  ['Zoom', 'Wheel, pinch'],
  ['Scrub a number', 'Drag its field'],
];

function Group({ title, rows }: { title: string; rows: readonly Row[] }): JSX.Element {
  return (
    <section>
      <h3>{title}</h3>
      {rows.map(([what, how]) => (
        <div class="row" key={what}>
          <span class="grow">{what}</span>
          <kbd>{how}</kbd>
        </div>
      ))}
    </section>
  );
}

const rowsOf = (actions: Record<string, Action>): Row[] =>
  Object.values(actions).flatMap(({ label, keys }): Row[] =>
    keys ? [[label.replace('…', ''), keysInWords(keys[0])]] : [],
  );

export const showShortcuts = (groups: Record<string, Record<string, Action>>): Promise<void> =>
  overlays.show<void>(
    (close) => (
      <Dialog title="Keys and gestures" isWide onClose={close}>
        <div class="shortcuts">
          <Group title="Mouse" rows={GESTURES} />
          {Object.entries(groups).map(([title, actions]) => (
            <Group key={title} title={title} rows={rowsOf(actions)} />
          ))}
        </div>
      </Dialog>
    ),
    true,
  );
