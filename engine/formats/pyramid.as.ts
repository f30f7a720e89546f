// Each function makes one row of ⌈width/2⌉ samples from two rows. At an odd edge, the last row or column counts twice.

function halveFrom<T>(to: usize, upper: usize, lower: usize, width: usize, start: usize): void {
  const size = sizeof<T>();
  for (let x = start; x < width; x += 2) {
    const left = x * size;
    const right = min(x + 1, width - 1) * size;
    const sum = <f64>load<T>(upper + left) + <f64>load<T>(upper + right);
    const mean = (sum + (<f64>load<T>(lower + left) + <f64>load<T>(lower + right))) * 0.25;
    store<T>(to + left / 2, <T>(isFloat<T>() ? mean : nearest(mean)));
  }
}

export function uint8(to: usize, upper: usize, lower: usize, width: usize): void {
  const one = i16x8.splat(1);
  let x: usize = 0;
  for (; x + 16 <= width; x += 16) {
    const sum = i16x8.add(
      i16x8.extadd_pairwise_i8x16_u(v128.load(upper + x)),
      i16x8.extadd_pairwise_i8x16_u(v128.load(lower + x)),
    );
    // A quarter, with halves going to the even neighbour.
    const mean = i16x8.shr_u(i16x8.add(i16x8.add(sum, one), v128.and(i16x8.shr_u(sum, 2), one)), 2);
    v128.store64_lane(to + x / 2, i8x16.narrow_i16x8_u(mean, mean), 0);
  }
  halveFrom<u8>(to, upper, lower, width, x);
}

export function uint16(to: usize, upper: usize, lower: usize, width: usize): void {
  const one = i32x4.splat(1);
  let x: usize = 0;
  for (; x + 8 <= width; x += 8) {
    const sum = i32x4.add(
      i32x4.extadd_pairwise_i16x8_u(v128.load(upper + 2 * x)),
      i32x4.extadd_pairwise_i16x8_u(v128.load(lower + 2 * x)),
    );
    const mean = i32x4.shr_u(i32x4.add(i32x4.add(sum, one), v128.and(i32x4.shr_u(sum, 2), one)), 2);
    v128.store64_lane(to + x, i16x8.narrow_i32x4_u(mean, mean), 0);
  }
  halveFrom<u16>(to, upper, lower, width, x);
}

export function uint32(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<u32>(to, upper, lower, width, 0);
}

export function int8(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<i8>(to, upper, lower, width, 0);
}

export function int16(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<i16>(to, upper, lower, width, 0);
}

export function int32(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<i32>(to, upper, lower, width, 0);
}

export function float32(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<f32>(to, upper, lower, width, 0);
}

export function float64(to: usize, upper: usize, lower: usize, width: usize): void {
  halveFrom<f64>(to, upper, lower, width, 0);
}
