const UNITS = ['B', 'kB', 'MB', 'GB', 'TB'];

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.max(0, Math.floor(Math.log10(bytes) / 3)), UNITS.length - 1);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${UNITS[power]}`;
}

/** Reads `2GB`, `1.5 G` or `512MiB`. A bare number is not a size: it gives undefined. */
export function parseBytes(text: string): number | undefined {
  const match = /^\s*(\d+\.?\d*|\.\d+)\s*([kmgt])(i?)b?\s*$/i.exec(text);
  if (!match) return undefined;
  return Math.round(Number(match[1]) * (match[3] ? 1024 : 1000) ** ('kmgt'.indexOf(match[2].toLowerCase()) + 1));
}
