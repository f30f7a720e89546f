/** Follows the pointer from a press until it is let go, wherever it goes. Gives its travel in pixels. */
export function followDrag(press: PointerEvent, onMove: (dx: number, dy: number) => void, onEnd?: () => void): void {
  const following = new AbortController();
  const { signal } = following;
  const end = (): void => {
    following.abort();
    onEnd?.();
  };
  addEventListener('pointermove', ({ clientX, clientY }) => onMove(clientX - press.clientX, clientY - press.clientY), {
    signal,
  });
  addEventListener('pointerup', end, { signal });
  addEventListener('pointercancel', end, { signal });
}
