import { attempt } from '../controls/notices.js';
import { overlays } from '../controls/overlays.js';
import { navigation } from '../shell/navigation.js';
import { EDITING, FILES, GROUPS } from './actions.js';
import { deleteSelection, pasteText, selectionText } from './clipboard.js';
import type { Editing } from './editing.js';

const isField = (target: EventTarget | null): target is HTMLElement =>
  target instanceof HTMLElement &&
  target.matches('input:not([type=range], [type=checkbox], [type=color]), textarea, select');

const isInFront = (): boolean => navigation.view === 'Graph' && overlays.open.length === 0;

/** Such as `Ctrl+Shift+Z`. A letter of another alphabet counts as the Latin one on its key; a sign includes its Shift. */
function keysOf({ key, code, ctrlKey, metaKey, altKey, shiftKey }: KeyboardEvent): string {
  const isLetter = /^\p{L}$/u.test(key);
  const name = isLetter ? (/^[a-z]$/i.test(key) ? key.toUpperCase() : code.replace('Key', '')) : key;
  return [(ctrlKey || metaKey) && 'Ctrl', altKey && 'Alt', shiftKey && (isLetter || key.length > 1) && 'Shift', name]
    .filter(Boolean)
    .join('+');
}

/** The shortcuts and the clipboard. In a field, only saving works, and it takes what was typed. */
export function listenForKeys(editing: Editing): void {
  let wiredPaste: ReturnType<typeof setTimeout> | undefined;
  const takePaste = (): boolean => {
    const isWired = wiredPaste !== undefined;
    clearTimeout(wiredPaste);
    wiredPaste = undefined;
    return isWired;
  };

  addEventListener('keydown', (event) => {
    if (!isInFront() || event.defaultPrevented || (event.target as Element).closest('.overlay')) return;
    const keys = keysOf(event);
    const action = Object.values(GROUPS)
      .flatMap((group) => Object.values(group))
      .find((each) => each.keys?.includes(keys));
    if (!action) return;
    const isChoosing = event.target instanceof HTMLSelectElement && keys.startsWith('Ctrl');
    if (isField(event.target) && !isChoosing) {
      if (action !== FILES.save) return;
      event.target.blur();
      event.target.focus();
    }
    // Not every browser makes a paste of these keys.
    if (action === EDITING.pasteWired) wiredPaste = setTimeout(() => takePaste() && attempt(() => action.run(editing)));
    if (action.isNative) return;
    event.preventDefault();
    if (action.when?.(editing) !== false) attempt(() => action.run(editing));
  });

  const isOurs = (event: Event): boolean => isInFront() && !isField(event.target) && !isField(document.activeElement);
  for (const type of ['copy', 'cut'] as const) {
    addEventListener(type, (event) => {
      const hasText = document.activeElement !== editing.surface.canvas && getSelection()?.isCollapsed === false;
      if (!isOurs(event) || hasText || editing.open.selection.size === 0) return;
      event.preventDefault();
      attempt(() => {
        event.clipboardData?.setData('text/plain', selectionText(editing.open));
        if (type === 'cut') deleteSelection(editing.open);
      });
    });
  }
  addEventListener('paste', (event) => {
    if (!isOurs(event)) return;
    event.preventDefault();
    attempt(() => pasteText(editing, event.clipboardData?.getData('text/plain') ?? '', takePaste()));
  });
}
