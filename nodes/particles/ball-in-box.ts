// How much of a disc or a ball lies inside a box, after Kopera and Retsch, Anal. Chem. 90, 13909.

/** What a wall at distance h cuts from a quadrant. */
const segment = (r: number, h: number): number =>
  h >= r ? 0 : (r * r * Math.acos(h / r) - h * Math.sqrt(r * r - h * h)) / 2;

/** What it cuts from an octant. */
const cap = (r: number, h: number): number => (h >= r ? 0 : (Math.PI * (r - h) ** 2 * (2 * r + h)) / 12);

/** What the caps of two walls share. */
function wedge(r: number, h: number, k: number): number {
  const squared = r * r - h * h - k * k;
  if (squared <= 0) return 0;
  const w = Math.sqrt(squared);
  return (
    (h * k * w + r ** 3 * Math.atan2(r * w, h * k)) / 3 -
    (h * (3 * r * r - h * h) * Math.atan2(w, k) + k * (3 * r * r - k * k) * Math.atan2(w, h)) / 6
  );
}

const quadrant = (r: number, a: number, b: number): number =>
  a * a + b * b <= r * r ? a * b : (Math.PI * r * r) / 4 - segment(r, a) - segment(r, b);

const octant = (r: number, a: number, b: number, c: number): number =>
  a * a + b * b + c * c <= r * r
    ? a * b * c
    : (Math.PI * r ** 3) / 6 - cap(r, a) - cap(r, b) - cap(r, c) + wedge(r, a, b) + wedge(r, a, c) + wedge(r, b, c);

/** `walls` has the centre's distances to the two walls of each of 2 or 3 axes. They may be infinite. */
export function ballInBox(r: number, walls: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < 2; i++) {
    for (let j = 2; j < 4; j++) {
      if (walls.length === 4) sum += quadrant(r, walls[i], walls[j]);
      else sum += octant(r, walls[i], walls[j], walls[4]) + octant(r, walls[i], walls[j], walls[5]);
    }
  }
  return sum;
}
