/**
 * The arithmetic of the shaders, in WGSL, since the JavaScript that GPU.js translates cannot look at a float's bits.
 *
 * The CPU computes in float64, and a GPU has float32, may assume that there is no NaN or infinity, and may flush tiny
 * numbers to zero. So a value here is a pair: a float32, and a bound on its distance from what the CPU would have.
 * Whatever is not finite, is out of range, or hangs on a comparison or rounding too close to call becomes unknown, and
 * the CPU computes that pixel. No NaN or infinity is ever made. The bounds are those that WGSL promises.
 */

/** Known values and bounds are 0 or lie between these, so that no product of two overflows or vanishes. */
const [LEAST, MOST] = [2 ** -60, 2 ** 60];
const UNBOUNDED = 2 ** 120;

/** What a shader gives for a pixel that it leaves to the CPU, and for one that is NaN. */
export const IN_DOUBT = -(2 ** 126);
export const NOT_A_NUMBER = 2 ** 126;

/** The most by which a float result may be off, as a share of its size. */
export const TOLERANCE = 2 ** -18;

/** A number as a value and its bound. One too large to compute with can still be compared. */
export function bounded(value: number): [number, number] {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return [0, UNBOUNDED];
  if (size >= 2 * MOST) return [Math.sign(value) * 2 * UNBOUNDED, UNBOUNDED];
  if (size >= MOST) return [0, UNBOUNDED];
  if (size < LEAST) return [0, size === 0 ? 0 : LEAST];
  const error = Math.abs(value - Math.fround(value));
  return [Math.fround(value), error === 0 ? 0 : Math.max(1.01 * error, LEAST)];
}

const float = (value: number): string => `${value.toExponential()}f`;

/** GPU.js calls `name` as `fn_name`. */
export const ARITHMETIC = `
const LEAST = ${float(LEAST)};
const MOST = ${float(MOST)};
const UNKNOWN = vec2f(0, ${float(UNBOUNDED)});
const IN_DOUBT = ${float(IN_DOUBT)};
const ULP = ${float(2 ** -23)};
const WHOLE_LIMIT = ${float(2 ** 24)};
const PI = ${float(Math.PI)};

fn size_bits(x: f32) -> u32 { return bitcast<u32>(x) & 0x7fffffffu; }
fn is_moderate(x: f32) -> bool { return size_bits(x) < size_bits(MOST); }
fn is_known(a: vec2f) -> bool { return a.y < MOST; }
fn is_zero(a: vec2f) -> bool { return a.x == 0 && a.y == 0; }
fn digits(x: f32) -> i32 { return 24 - i32(countTrailingZeros(size_bits(x) | 0x800000u)); }
fn exponent(x: f32) -> i32 { return i32(size_bits(x) >> 23u); }
fn last_digit(x: f32) -> i32 { return exponent(x) - digits(x); }
fn is_exact_product(a: f32, b: f32) -> bool { return digits(a) + digits(b) <= 24 || min(digits(a), digits(b)) == 1; }

fn kept(x: f32, error: f32, is_exact: bool) -> vec2f {
  if (!is_moderate(x) || !is_moderate(error)) { return UNKNOWN; }
  if (abs(x) < LEAST && !(is_exact && size_bits(x) == 0)) { return vec2f(0, 1.001 * error + LEAST); }
  return vec2f(x, select(max(1.001 * error, LEAST), 0, is_exact));
}
fn exactly(x: f32) -> vec2f { return vec2f(x, 0); }
fn truth(is_true: bool) -> vec2f { return exactly(select(0f, 1f, is_true)); }

fn fn_sample(x: f32) -> vec2f { return kept(x, 0, true); }
fn fn_whole(x: f32) -> vec2f { return select(UNKNOWN, exactly(x), abs(x) < WHOLE_LIMIT); }
fn fn_pair(x: f32, error: f32) -> vec2f { return vec2f(x, error); }
fn fn_present(x: f32) -> f32 { return select(1f, 0f, size_bits(x) > 0x7f800000u); }
fn fn_result(a: vec2f) -> f32 { return select(IN_DOUBT, a.x, is_known(a) && a.y <= ${float(TOLERANCE)} * abs(a.x)); }
fn fn_weigh(sum: f32, weight: f32, x: f32) -> f32 {
  if (!is_moderate(sum) || !is_moderate(x)) { return IN_DOUBT; }
  return sum + weight * x;
}

fn fn_negate(a: vec2f) -> vec2f { return vec2f(-a.x, a.y); }
fn fn_abs(a: vec2f) -> vec2f { return vec2f(abs(a.x), a.y); }
fn fn_add(a: vec2f, b: vec2f) -> vec2f {
  if (!is_known(a) || !is_known(b)) { return UNKNOWN; }
  let x = a.x + b.x;
  let fits = a.x == 0 || b.x == 0 || exponent(x) - min(last_digit(a.x), last_digit(b.x)) <= 24;
  return kept(x, a.y + b.y + select(ULP * abs(x), 0, fits), fits && a.y + b.y == 0);
}
fn fn_subtract(a: vec2f, b: vec2f) -> vec2f { return fn_add(a, fn_negate(b)); }
fn fn_multiply(a: vec2f, b: vec2f) -> vec2f {
  if (!is_known(a) || !is_known(b)) { return UNKNOWN; }
  if (is_zero(a) || is_zero(b)) { return exactly(0); }
  let x = a.x * b.x;
  let fits = is_exact_product(a.x, b.x);
  let error = abs(a.x) * b.y + abs(b.x) * a.y + a.y * b.y;
  return kept(x, error + select(ULP * abs(x), 0, fits), fits && a.y + b.y == 0);
}
fn fn_divide(a: vec2f, b: vec2f) -> vec2f {
  if (!is_known(a) || !is_known(b) || abs(b.x) <= 2 * b.y) { return UNKNOWN; }
  if (is_zero(a)) { return a; }
  let x = a.x / b.x;
  if (!is_moderate(x)) { return UNKNOWN; }
  let fits = is_exact_product(x, b.x) && x * b.x == a.x;
  let error = (a.y + abs(x) * b.y) / (abs(b.x) - b.y);
  return kept(x, error + select(2.5 * ULP * abs(x), 0, fits), fits && a.y + b.y == 0);
}
fn fn_sqrt(a: vec2f) -> vec2f {
  if (is_zero(a)) { return a; }
  if (!is_known(a) || a.x <= 2 * a.y) { return UNKNOWN; }
  let x = sqrt(a.x);
  return kept(x, 0.6 * a.y / x + 4.5 * ULP * x, a.y == 0 && is_exact_product(x, x) && x * x == a.x);
}

fn fn_less(a: vec2f, b: vec2f) -> vec2f {
  if (a.y + b.y > 0 && abs(a.x - b.x) <= 1.001 * (a.y + b.y)) { return UNKNOWN; }
  return truth(a.x < b.x);
}
fn fn_equal(a: vec2f, b: vec2f) -> vec2f { return select(UNKNOWN, truth(a.x == b.x), is_known(fn_less(a, b))); }
fn fn_not(a: vec2f) -> vec2f { return fn_equal(a, exactly(0)); }
fn fn_isnan(a: vec2f) -> vec2f { return select(UNKNOWN, exactly(0), is_known(a)); }
fn fn_choose(test: vec2f, a: vec2f, b: vec2f) -> vec2f {
  let fails = fn_not(test);
  return select(UNKNOWN, select(a, b, fails.x == 1), is_known(fails));
}
fn fn_and(a: vec2f, b: vec2f) -> vec2f { return fn_choose(a, fn_not(fn_not(b)), exactly(0)); }
fn fn_or(a: vec2f, b: vec2f) -> vec2f { return fn_choose(a, exactly(1), fn_not(fn_not(b))); }
fn fn_min(a: vec2f, b: vec2f) -> vec2f {
  if (is_known(fn_less(a, b))) { return select(b, a, a.x < b.x); }
  return kept(min(a.x, b.x), max(a.y, b.y), false);
}
fn fn_max(a: vec2f, b: vec2f) -> vec2f { return fn_negate(fn_min(fn_negate(a), fn_negate(b))); }

// Adding the bound to the value rounds too.
fn reach(a: vec2f) -> f32 { return select(a.y + ULP * abs(a.x), 0, a.y == 0); }
fn fn_floor(a: vec2f) -> vec2f {
  return select(UNKNOWN, exactly(floor(a.x)), is_known(a) && floor(a.x - reach(a)) == floor(a.x + reach(a)));
}
fn fn_ceil(a: vec2f) -> vec2f { return fn_negate(fn_floor(fn_negate(a))); }
fn fn_round(a: vec2f) -> vec2f {
  let x = round(a.x);
  return select(UNKNOWN, exactly(x), is_known(a) && (a.y == 0 || abs(a.x - x) + a.y < 0.4999));
}
fn fn_modulo(a: vec2f, b: vec2f) -> vec2f {
  // The quotient is a guess, which is right if what it leaves lies between 0 and the divisor.
  let guess = fn_divide(a, b);
  if (!is_known(guess)) { return UNKNOWN; }
  let rest = fn_subtract(a, fn_multiply(exactly(floor(guess.x)), b));
  let along = vec2f(sign(b.x) * rest.x, rest.y);
  let is_within = is_zero(fn_less(along, exactly(0))) && is_zero(fn_not(fn_less(along, fn_abs(b))));
  return select(UNKNOWN, rest, is_within);
}
fn fn_single(a: vec2f) -> vec2f { return kept(a.x, a.y + 0.5 * ULP * (abs(a.x) + a.y), a.y == 0); }
fn fn_saturate(a: vec2f, lowest: f32, highest: f32) -> vec2f {
  let x = fn_round(fn_min(fn_max(a, exactly(lowest)), exactly(highest)));
  return select(UNKNOWN, x, abs(x.x) < WHOLE_LIMIT);
}

fn fn_exp(a: vec2f) -> vec2f {
  if (is_zero(a)) { return exactly(1); }
  if (a.y > 0.01 || a.x > 41) { return UNKNOWN; }
  let x = exp(max(a.x, -80));
  return kept(x, x * (1.01 * a.y + (3 + 2 * abs(a.x)) * ULP), false);
}
fn fn_log(a: vec2f) -> vec2f {
  if (!is_known(a) || a.x <= 2 * a.y) { return UNKNOWN; }
  let carried = a.y / (a.x - a.y);
  if (a.x < 0.5 || a.x > 2) { return kept(log(a.x), carried + 3 * ULP * abs(log(a.x)), false); }
  // Near 1 the built-in function promises no relative accuracy.
  let s = (a.x - 1) / (a.x + 1);
  var sum = 0f;
  for (var k = 17f; k > 0; k -= 2) { sum = sum * s * s + 2 / k; }
  return kept(s * sum, carried + 8 * ULP * abs(s * sum), a.x == 1 && a.y == 0);
}
fn fn_log2(a: vec2f) -> vec2f { return fn_multiply(fn_log(a), vec2f(${float(Math.LOG2E)}, ULP)); }
fn fn_log10(a: vec2f) -> vec2f { return fn_multiply(fn_log(a), vec2f(${float(Math.LOG10E)}, ULP / 4)); }
fn fn_power(a: vec2f, b: vec2f) -> vec2f {
  if (!is_known(a) || !is_known(b)) { return UNKNOWN; }
  if (b.y == 0 && b.x == round(b.x) && abs(b.x) <= 8) {
    var product = exactly(1);
    for (var k = 0f; k < abs(b.x); k += 1) { product = fn_multiply(product, a); }
    return select(product, fn_divide(exactly(1), product), b.x < 0);
  }
  if (is_zero(a) && b.x > b.y) { return a; }
  return fn_exp(fn_multiply(fn_log(a), b));
}

// The built-in functions of angles promise only 11 bits, so these are series.
fn sine(a: vec2f, quarters: i32) -> vec2f {
  if (!is_known(a) || abs(a.x) > 1e4) { return UNKNOWN; }
  let turns = round(a.x * (2 / PI));
  let coarse = fn_subtract(a, exactly(turns * 1.5703125));
  let r = fn_subtract(coarse, fn_multiply(exactly(turns), vec2f(${float(Math.PI / 2 - 1.5703125)}, ULP / 2048)));
  let quarter = i32(turns) + quarters;
  let is_cosine = (quarter & 1) == 1;
  var sum = 1f;
  for (var k = select(11f, 10f, is_cosine); k > 1; k -= 2) { sum = 1 - sum * r.x * r.x / (k * (k - 1)); }
  let x = select(r.x * sum, sum, is_cosine);
  return kept(select(x, -x, (quarter & 2) == 2), r.y + 4 * ULP * abs(x), is_zero(a));
}
fn fn_sin(a: vec2f) -> vec2f { return sine(a, 0); }
fn fn_cos(a: vec2f) -> vec2f { return sine(a, 1); }
fn fn_tan(a: vec2f) -> vec2f { return fn_divide(sine(a, 0), sine(a, 1)); }
fn fn_atan2(y: vec2f, x: vec2f) -> vec2f {
  // On the negative axis the sign of a zero decides.
  if (abs(y.x) <= y.y && x.x <= x.y) { return UNKNOWN; }
  let is_steep = abs(y.x) > abs(x.x);
  let slope = fn_divide(select(y, x, is_steep), select(x, y, is_steep));
  if (!is_known(slope)) { return UNKNOWN; }
  let s = slope.x / (1 + sqrt(1 + slope.x * slope.x));
  var sum = 0f;
  for (var k = 21f; k > 0; k -= 2) { sum = 2 / k - sum * s * s; }
  let angle = kept(s * sum, slope.y + 12 * ULP * abs(s * sum), is_zero(slope));
  if (is_steep) { return fn_subtract(vec2f(sign(y.x) * PI / 2, ULP), angle); }
  return select(angle, fn_add(vec2f(sign(y.x) * PI, ULP), angle), x.x < 0);
}
`;
