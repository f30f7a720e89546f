/* Each method picks one bin of a histogram whose bins are equally wide and whose end bins are not empty. */

/** Otsu: the last bin below the split that sets the two sides' means farthest apart, weighted by their counts. */
export function otsuBin(counts: ArrayLike<number>): number {
  let [total, moment] = [0, 0];
  for (let i = 0; i < counts.length; i++) {
    total += counts[i];
    moment += i * counts[i];
  }
  let [best, bestScore, below, momentBelow] = [0, -1, 0, 0];
  for (let i = 0; i < counts.length - 1; i++) {
    below += counts[i];
    momentBelow += i * counts[i];
    const above = total - below;
    // w₀·w₁·(μ₀ − μ₁)² over one denominator, so that splits which tie on paper tie here.
    const score = (momentBelow * above - (moment - momentBelow) * below) ** 2 / (below * above);
    if (score > bestScore) [best, bestScore] = [i, score];
  }
  return best;
}

/** Yen: the last bin below the split with the greatest entropic correlation. */
export function yenBin(counts: ArrayLike<number>): number {
  // Summed from the top: a difference from the total would lose a faint tail to rounding.
  const squaresFrom = new Float64Array(counts.length + 1);
  let total = 0;
  for (let i = counts.length - 1; i >= 0; i--) {
    total += counts[i];
    squaresFrom[i] = squaresFrom[i + 1] + counts[i] ** 2;
  }
  let [best, bestScore, below, squares] = [0, -1, 0, 0];
  for (let i = 0; i < counts.length - 1; i++) {
    below += counts[i];
    squares += counts[i] ** 2;
    const score = (below * (total - below)) ** 2 / (squares * squaresFrom[i + 1]);
    if (score > bestScore) [best, bestScore] = [i, score];
  }
  return best;
}

/** Zack's triangle: the bin that lies farthest below the line from the peak to the far end. */
export function triangleBin(counts: ArrayLike<number>): number {
  let peak = 0;
  for (let i = 1; i < counts.length; i++) if (counts[i] > counts[peak]) peak = i;
  const end = peak >= counts.length - 1 - peak ? 0 : counts.length - 1;
  const [width, step] = [Math.abs(peak - end), Math.sign(peak - end)];
  let [best, bestScore] = [end, -Infinity];
  for (let k = 0; k < width; k++) {
    const score = counts[peak] * k - width * counts[end + k * step];
    if (score > bestScore) [best, bestScore] = [end + k * step, score];
  }
  return best;
}
