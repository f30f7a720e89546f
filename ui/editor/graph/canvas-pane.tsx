import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { PointerInput } from '../canvas/pointer.js';
import { type Place, Popover } from '../controls/overlays.js';
import { addAtWireEnd } from './building.js';
import type { Editing } from './editing.js';
import { activate, showMenuFor, tipFor } from './menus.js';

/** Holds the canvas, and what the page draws over it. */
export function CanvasPane({ editing }: { editing: Editing }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [tip, setTip] = useState<{ lines: string[]; at: Place }>();
  useLayoutEffect(() => {
    const { canvas } = editing.surface;
    Object.assign(canvas, { tabIndex: 0, role: 'application', ariaLabel: 'Canvas. Press N for a list of its nodes.' });
    holder.current?.append(canvas);
    new PointerInput(editing.surface, {
      open: () => editing.open,
      onMenu: (hit, place) => showMenuFor(editing, hit, place),
      onDoubleClick: (hit, point) => activate(editing, hit, point),
      onLooseWire: ({ fixed, end }) => addAtWireEnd(editing, fixed, end),
      onHover(hit, { clientX, clientY }) {
        const lines = tipFor(editing, hit);
        const at = { clientX: clientX + 14, clientY: clientY + 18 };
        setTip((shown) =>
          lines.length === 0 ? undefined : shown?.lines.join() === lines.join() ? shown : { lines, at },
        );
      },
    });
  }, []);
  const { graph, history } = editing.open;
  return (
    <div class="canvas-pane">
      <div class="canvas-holder" ref={holder} />
      {history.present.error ? (
        <p class="canvas-note">The YAML cannot be read, so the canvas shows the last that could.</p>
      ) : (
        graph.nodes.size === 0 && (
          <div class="canvas-hint">
            <b>Double-click to add a node</b>
            <span>or drop an image here. Press ? for all keys.</span>
          </div>
        )
      )}
      {tip && (
        <div class="tip" role="tooltip">
          <Popover at={tip.at}>
            {tip.lines.map((line) => (
              <p key={line}>{line}</p>
            ))}
          </Popover>
        </div>
      )}
    </div>
  );
}
