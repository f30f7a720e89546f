/** To nine decimals, so that 4.7 + 0.3 or 3 × 0.1 is what was meant, and a limit that is just met is not passed. */
export const tidy = (value: number): number => (Math.abs(value) < 1e6 ? Math.round(value * 1e9) / 1e9 + 0 : value);
