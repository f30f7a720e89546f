const IS_MAC = /Mac|iPhone|iPad/.test(navigator.userAgent);

export function formatTime(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)} ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)} s`;
  const minutes = Math.floor(Math.round(ms / 1000) / 60);
  return minutes < 60
    ? `${minutes} min ${Math.round(ms / 1000) % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** A shortcut as this machine's keyboard has it. */
export const keysInWords = (keys: string): string => (IS_MAC ? keys.replace('Ctrl', '⌘').replace('Alt', '⌥') : keys);
