import { isFloat, toSample } from '../data/dtype.js';
import { NOT_A_NUMBER } from './arithmetic.js';
import type { BinOffer } from './offer.js';
import { loaded, stored, type Task } from './task.js';

const PARAMS = { planes: 'Input', deep: 'Integer', down: 'Integer', across: 'Integer' } as const;

function bodyOf({ method, inputs, output }: BinOffer): string {
  const join = method === 'mean' || method === 'sum' ? 'add' : method;
  return `let total = pair(0, 0);
    let count = 0;
    for (let k = 0; k < deep; k++) {
      for (let j = 0; j < down; j++) {
        for (let i = 0; i < across; i++) {
          const raw = planes[k][this.thread.y * down + j][this.thread.x * across + i];
          if (present(raw) > 0) {
            const value = ${loaded('raw', inputs[0].dtype)};
            if (count > 0) total = ${join}(total, value);
            else total = value;
            count += 1;
          }
        }
      }
    }
    if (count < 1) return ${isFloat(output.dtype) ? NOT_A_NUMBER : 0};
    return result(${stored(method === 'mean' ? 'divide(total, whole(count))' : 'total', output.dtype)});`;
}

export function binTask(offer: BinOffer): Task {
  const { inputs, output, factors, method } = offer;
  const shader = { params: PARAMS, body: bodyOf(offer) };
  const join = (a: number, b: number): number => (method === 'mean' || method === 'sum' ? a + b : Math[method](a, b));
  const binAt = (y: number, x: number): number => {
    let [total, count] = [NaN, 0];
    for (const { data, width } of inputs) {
      for (let row = y * factors.y; row < (y + 1) * factors.y; row++) {
        for (const value of data.subarray(row * width + x * factors.x, row * width + (x + 1) * factors.x))
          if (!Number.isNaN(value)) total = count++ === 0 ? value : join(total, value);
      }
    }
    return method === 'mean' ? total / count : total;
  };
  return {
    sources: inputs,
    areaFor: ({ y, x, height, width }) => ({
      y: y * factors.y,
      x: x * factors.x,
      height: height * factors.y,
      width: width * factors.x,
    }),
    passesFor: ({ height, width }, planes) => [
      { shader, width, height, args: [planes, inputs.length, factors.y, factors.x] },
    ],
    mend(y, first, count) {
      for (let x = first; x < first + count; x++)
        output.data[y * output.width + x] = toSample(binAt(y, x), output.dtype);
    },
  };
}
