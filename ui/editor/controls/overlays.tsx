import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Store, useStore } from '../state/store.js';

interface Overlay {
  readonly key: number;
  readonly content: JSX.Element;
  readonly isDialog: boolean;
  readonly dismiss: () => void;
}

/** What floats over the views. It leaves the top bar free, so that Stop can always be reached. */
class Overlays extends Store {
  open: Overlay[] = [];
  #count = 0;

  /** Gives what the content closes with, or nothing if it is dismissed. */
  show<T>(render: (close: (result?: T) => void) => JSX.Element, isDialog: boolean): Promise<T | undefined> {
    const [key, focused] = [this.#count++, document.activeElement as HTMLElement | null];
    return new Promise((resolve) => {
      const close = (result?: T): void => {
        this.open = this.open.filter((overlay) => overlay.key !== key);
        this.changed();
        focused?.focus();
        resolve(result);
      };
      this.open = [...this.open, { key, content: render(close), isDialog, dismiss: () => close() }];
      this.changed();
    });
  }
}

export const overlays = new Overlays();

const FOCUSABLE = 'input, textarea, select, button:not(:disabled), [tabindex="0"]';

function Layer({ content, isDialog, dismiss }: Omit<Overlay, 'key'>): JSX.Element {
  const layer = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const first =
      layer.current?.querySelector<HTMLElement>('[data-first]') ??
      layer.current?.querySelector<HTMLElement>('.primary');
    (first ?? layer.current)?.focus();
  }, []);
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key === 'Escape') dismiss();
    const stops = [...(layer.current?.querySelectorAll<HTMLElement>(FOCUSABLE) ?? [])];
    if (event.key !== 'Tab' || event.target !== stops.at(event.shiftKey ? 0 : -1)) return;
    event.preventDefault();
    stops.at(event.shiftKey ? -1 : 0)?.focus();
  }
  return (
    <div
      ref={layer}
      class={`overlay ${isDialog ? 'dimmed' : ''}`}
      tabIndex={-1}
      onKeyDown={onKeyDown}
      onContextMenu={(event) => isDialog || event.preventDefault()}
      onPointerDown={({ target }) => !isDialog && target === layer.current && dismiss()}
    >
      {content}
    </div>
  );
}

export function OverlayLayers(): JSX.Element {
  return (
    <>
      {useStore(overlays).open.map(({ key, ...overlay }) => (
        <Layer key={key} {...overlay} />
      ))}
    </>
  );
}

export interface Place {
  readonly clientX: number;
  readonly clientY: number;
}

/** The place under the control that an event came from. */
export function below({ currentTarget }: Event): Place {
  const { left, bottom } = (currentTarget as HTMLElement).getBoundingClientRect();
  return { clientX: left, clientY: bottom + 4 };
}

/** Puts its content at a place, or as near as the window has room. */
export function Popover({ at, children }: { at: Place; children: ComponentChildren }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    const { style, offsetWidth, offsetHeight } = box.current as HTMLDivElement;
    style.left = `${Math.max(8, Math.min(at.clientX, innerWidth - offsetWidth - 8))}px`;
    style.top = `${Math.max(48, Math.min(at.clientY, innerHeight - offsetHeight - 8))}px`;
  }, [at]);
  return (
    <div ref={box} class="popover">
      {children}
    </div>
  );
}
