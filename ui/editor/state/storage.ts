/** The browser's storage, which may be full, switched off, or hold what another release wrote. */
type Area = 'localStorage' | 'sessionStorage';

const PREFIX = 'scopeflow.';

export function recall<T>(key: string, area: Area = 'localStorage'): T | undefined {
  try {
    return (JSON.parse(window[area].getItem(PREFIX + key) ?? 'null') as T | null) ?? undefined;
  } catch {
    return undefined;
  }
}

/** Keeps a value, or with `undefined` forgets it. Returns whether that worked. */
export function remember(key: string, value: unknown, area: Area = 'localStorage'): boolean {
  try {
    if (value === undefined) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function rememberedKeys(start: string): string[] {
  try {
    return Object.keys(localStorage).flatMap((key) => (key.startsWith(PREFIX + start) ? key.slice(PREFIX.length) : []));
  } catch {
    return [];
  }
}
