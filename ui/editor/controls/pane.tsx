import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { recall, remember } from '../state/storage.js';
import { followDrag } from './drag.js';

interface PaneProps {
  /** Its name for screen readers, under which its size is also remembered. */
  readonly name: string;
  /** The side of the page that it is on. */
  readonly side: 'left' | 'right' | 'bottom';
  /** As in CSS, until the user drags its edge. */
  readonly size: string;
  readonly children: ComponentChildren;
}

const LEAST = 160;

/** A panel whose inner edge can be dragged. */
export function Pane({ name, side, size, children }: PaneProps): JSX.Element {
  const pane = useRef<HTMLElement>(null);
  const [chosen, setChosen] = useState(recall<number>(`pane.${name}`));
  function resize(press: PointerEvent): void {
    press.preventDefault();
    const { offsetWidth, offsetHeight } = pane.current as HTMLElement;
    followDrag(press, (dx, dy) => {
      const next = Math.max(
        LEAST,
        { left: offsetWidth + dx, right: offsetWidth - dx, bottom: offsetHeight - dy }[side],
      );
      setChosen(next);
      remember(`pane.${name}`, next);
    });
  }
  return (
    <section
      ref={pane}
      class={`pane pane-${side}`}
      aria-label={name}
      style={{ flexBasis: chosen ? `${chosen}px` : size }}
    >
      <div class="pane-edge" onPointerDown={resize} />
      {children}
    </section>
  );
}
