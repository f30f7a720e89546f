/** To nine decimals, so that 4.7 + 0.3 or 3 × 0.1 is what was meant, and a limit that is just met is not passed. */
export const tidy = (value: number): number => (Math.abs(value) < 1e6 ? Math.round(value * 1e9) / 1e9 + 0 : value);

/** The least multiple of `step` that is not below the value. */
export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;
