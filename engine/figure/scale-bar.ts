/** The longest round length up to `most`, and its words. Lengths are in µm if calibrated, and else in pixels. */
export function roundLength(most: number, isCalibrated: boolean): { length: number; text: string } {
  const limit = isCalibrated ? most : Math.max(1, most);
  const power = 10 ** Math.floor(Math.log10(limit));
  const length = ([5, 2].find((digit) => digit * power <= limit) ?? 1) * power;
  const [unit, size] = !isCalibrated
    ? ['px', 1]
    : length >= 1000
      ? ['mm', 1000]
      : length < 1
        ? ['nm', 0.001]
        : ['µm', 1];
  return { length, text: `${Number((length / size).toPrecision(3))} ${unit}` };
}
