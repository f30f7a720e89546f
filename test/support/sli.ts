// The definitions of scattered light imaging, followed word for word on one profile: slow, and easy to check.

const mod = (value: number, period: number) => ((value % period) + period) % period;
const at = (v: number[], index: number) => v[mod(index, v.length)];
export const mean = (values: number[]) => (values.length ? values.reduce((a, b) => a + b) / values.length : 0);

export function peaksOf(v: number[]) {
  if (!v.every(Number.isFinite)) return [];
  const found = [...v.keys()].flatMap((a) => {
    if (at(v, a - 1) >= v[a]) return [];
    let b = a;
    while (at(v, b + 1) === v[a]) b++;
    return at(v, b + 1) < v[a] ? [Math.floor((a + b) / 2) % v.length] : [];
  });
  return found.sort((a, b) => a - b);
}

export function baseOf(v: number[], p: number, search = 'circle') {
  const n = v.length;
  const [first, last] =
    search === 'circle'
      ? [p - n + 1, p + n - 1]
      : [Math.max(-Math.floor(n / 2), p - n + 2), Math.min(Math.floor((3 * n) / 2), p + n - 2)];
  const lows = [-1, 1].map((step) => {
    let low = v[p];
    for (let j = p; j >= first && j <= last && at(v, j) <= v[p]; j += step) low = Math.min(low, at(v, j));
    return low;
  });
  return Math.max(...lows);
}

export function significantOf(v: number[], { search = 'circle', minProminence = 0.08, maxProminence = Infinity } = {}) {
  return peaksOf(v).filter((p) => {
    const share = (v[p] - baseOf(v, p, search)) / (Math.max(...v) - Math.min(...v));
    return share >= minProminence && share <= maxProminence;
  });
}

export function widthOf(v: number[], p: number, { search = 'circle', relHeight = 0.5 } = {}) {
  const base = baseOf(v, p, search);
  if (base === v[p]) return 0;
  const level = Math.max(base, v[p] - relHeight * (v[p] - base));
  const [left, right] = [-1, 1].map((step) => {
    let j = p + step;
    while (at(v, j) > level) j += step;
    return j - (step * (level - at(v, j))) / (at(v, j - step) - at(v, j));
  });
  return ((right - left) * 360) / v.length;
}

export function centroidOf(v: number[], p: number, { tipHeight = 0.06, ...rules } = {}) {
  const [low, high] = [Math.min(...v), Math.max(...v)];
  const u = v.map((value) => (value - low) / (high - low));
  const h = Math.max(0, u[p] - tipHeight);
  const minima = significantOf(
    v.map((value) => -value),
    rules,
  );
  const [left, right] = [p - 1, p + 1].map((j) => (at(u, j) < h || minima.includes(mod(j, v.length)) ? 1 : 2));
  let [mass, moment] = [0, 0];
  for (let k = -100 * left; k < 100 * right; k++) {
    const j = Math.floor(k / 100);
    const height = at(u, p + j) + (at(u, p + j + 1) - at(u, p + j)) * (k / 100 - j);
    if (height < h) continue;
    mass += height;
    moment += (k / 100) * height;
  }
  return Math.max(-1, Math.min(1, moment / mass));
}

/** How far apart two angles are. Undefined (−1) is near only to itself. */
export function apart(a: number, b: number, period: number) {
  if (a === -1 || b === -1) return a === b ? 0 : Infinity;
  return Math.min(mod(a - b, period), mod(b - a, period));
}

/** Profiles as the samples of a stack of one row. */
export const planesOf = (profiles: number[][]) => profiles[0].flatMap((_, z) => profiles.map((profile) => profile[z]));
