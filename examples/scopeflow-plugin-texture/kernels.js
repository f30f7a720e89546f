// Kernels run on worker threads, which find them by this module's URL and their name.
import { defineKernel } from 'scopeflow';

/** Fills a strip. The input also holds the rows around it, as far as they lie in the image. */
export const localRange = defineKernel(
  import.meta.url,
  'localRange',
  ({ inputs: [input], output, top, left, radius }) => {
    const { data, width, height } = input;
    for (let y = 0; y < output.height; y++) {
      const [firstY, lastY] = [Math.max(top + y - radius, 0), Math.min(top + y + radius, height - 1)];
      for (let x = 0; x < output.width; x++) {
        const [firstX, lastX] = [Math.max(left + x - radius, 0), Math.min(left + x + radius, width - 1)];
        let [least, most] = [Infinity, -Infinity];
        for (let row = firstY; row <= lastY; row++) {
          for (let at = row * width + firstX; at <= row * width + lastX; at++) {
            least = Math.min(least, data[at]);
            most = Math.max(most, data[at]);
          }
        }
        output.data[y * output.width + x] = most - least;
      }
    }
  },
);

/** Measures a whole plane. What it returns is copied back to the node. */
export const brenner = defineKernel(import.meta.url, 'brenner', ({ inputs: [{ data, width, height }], step }) => {
  let sum = 0;
  for (let y = 0; y < height; y++) {
    for (let at = y * width; at < (y + 1) * width - step; at++) sum += (data[at + step] - data[at]) ** 2;
  }
  return sum / (height * (width - step));
});
