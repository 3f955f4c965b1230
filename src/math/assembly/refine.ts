// Newton's method for eigenvectors that are nearly right (T. Ogita and K. Aishima, Japan J. Indust. Appl. Math. 35,
// 1007 (2018)). It is all matrix products, which suit SIMD far better than rotations do, and it restores
// orthonormality as it goes. The matrices here are padded with zeros to rows of `stride` bytes, a multiple of 64.

/** out = a b, two rows by eight columns at a time. */
function blockProduct(a: usize, b: usize, out: usize, n: usize, stride: usize): void {
  const inner = n << 3;
  for (let i: usize = 0; i < n; i += 2, a += 2 * stride, out += 2 * stride) {
    for (let j: usize = 0; j < stride; j += 64) {
      let s0 = f64x2.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      let t0 = s0;
      let t1 = s0;
      let t2 = s0;
      let t3 = s0;
      for (let k = a, row = b + j; k < a + inner; k += 8, row += stride) {
        const upper = v128.load64_splat(k);
        const lower = v128.load64_splat(k + stride);
        let column = v128.load(row);
        s0 = f64x2.add(s0, f64x2.mul(upper, column));
        t0 = f64x2.add(t0, f64x2.mul(lower, column));
        column = v128.load(row, 16);
        s1 = f64x2.add(s1, f64x2.mul(upper, column));
        t1 = f64x2.add(t1, f64x2.mul(lower, column));
        column = v128.load(row, 32);
        s2 = f64x2.add(s2, f64x2.mul(upper, column));
        t2 = f64x2.add(t2, f64x2.mul(lower, column));
        column = v128.load(row, 48);
        s3 = f64x2.add(s3, f64x2.mul(upper, column));
        t3 = f64x2.add(t3, f64x2.mul(lower, column));
      }
      storeEight(out + j, s0, s1, s2, s3);
      storeEight(out + j + stride, t0, t1, t2, t3);
    }
  }
}

function storeEight(at: usize, first: v128, second: v128, third: v128, fourth: v128): void {
  v128.store(at, first);
  v128.store(at, second, 16);
  v128.store(at, third, 32);
  v128.store(at, fourth, 48);
}

function transpose(from: usize, to: usize, n: usize, stride: usize): void {
  for (let i: usize = 0; i < n; i += 2, from += 2 * stride, to += 16) {
    for (let at = from, target = to; at < from + (n << 3); at += 16, target += 2 * stride) {
      const upper = v128.load(at);
      const lower = v128.load(at + stride);
      v128.store(target, v128.shuffle<f64>(upper, lower, 0, 2));
      v128.store(target + stride, v128.shuffle<f64>(upper, lower, 1, 3));
    }
  }
}

function copyRows(from: usize, fromStride: usize, to: usize, toStride: usize, n: usize): void {
  const bytes = n << 3;
  for (let i: usize = 0; i < n; i++, from += fromStride, to += toStride) {
    let k: usize = 0;
    for (; k + 8 < bytes; k += 16) v128.store(to + k, v128.load(from + k));
    if (k < bytes) store<f64>(to + k, load<f64>(from + k));
  }
}

/** Finds each row's Rayleigh quotient and squared length, and turns `product`, U H, into the residual U H − Λ U. */
function residuals(rows: usize, product: usize, levels: usize, lengths: usize, n: usize, stride: usize): void {
  const bytes = n << 3;
  for (let i: usize = 0; i < bytes; i += 8, rows += stride, product += stride) {
    let energy = f64x2.splat(0);
    let length = energy;
    for (let k: usize = 0; k < bytes; k += 16) {
      const u = v128.load(rows + k);
      energy = f64x2.add(energy, f64x2.mul(u, v128.load(product + k)));
      length = f64x2.add(length, f64x2.mul(u, u));
    }
    const sums = f64x2.add(v128.shuffle<f64>(energy, length, 0, 2), v128.shuffle<f64>(energy, length, 1, 3));
    const level = f64x2.extract_lane(sums, 0) / f64x2.extract_lane(sums, 1);
    store<f64>(levels + i, level);
    v128.store64_lane(lengths + i, sums, 1);
    const both = f64x2.splat(level);
    for (let k: usize = 0; k < bytes; k += 16) {
      v128.store(product + k, f64x2.sub(v128.load(product + k), f64x2.mul(both, v128.load(rows + k))));
    }
  }
}

/** Turns the projected residuals into the matrix that corrects the rows, and returns the sum of its squared angles. */
function corrections(mixing: usize, levels: usize, lengths: usize, n: usize, stride: usize): f64 {
  const bytes = n << 3;
  let angles = f64x2.splat(0);
  for (let i: usize = 0; i < bytes; i += 8, mixing += stride) {
    const level = v128.load64_splat(levels + i);
    for (let k: usize = 0; k < bytes; k += 16) {
      const gap = f64x2.sub(level, v128.load(levels + k));
      const angle = v128.and(f64x2.div(v128.load(mixing + k), gap), f64x2.ne(gap, f64x2.splat(0)));
      v128.store(mixing + k, angle);
      angles = f64x2.add(angles, f64x2.mul(angle, angle));
    }
    store<f64>(mixing + i, 1.5 - 0.5 * load<f64>(lengths + i));
  }
  return f64x2.extract_lane(angles, 0) + f64x2.extract_lane(angles, 1);
}

/** Dividing by a gap magnifies rounding, so levels must be in order and well apart. */
function wellSeparated(levels: usize, n: usize): bool {
  const last = levels + ((n - 1) << 3);
  const least = 1e-4 * max(abs(load<f64>(levels)), abs(load<f64>(last)));
  for (let at = levels; at < last; at += 8) if (!(load<f64>(at, 8) - load<f64>(at) > least)) return false;
  return true;
}

/** Returns false, leaving `vectors` as they were, if they are too far off or two levels are too close. */
export function refine(matrix: usize, values: usize, vectors: usize, n: usize, scratch: usize): bool {
  const stride = ((n + 7) & ~7) << 3;
  const block = stride * ((n + 1) & ~1);
  const shifted = scratch;
  const columns = scratch + block;
  const mixing = scratch + 2 * block;
  let rows = scratch + 3 * block;
  let spare = scratch + 4 * block;
  const levels = scratch + 5 * block;
  const lengths = levels + stride;

  copyRows(matrix, n << 3, shifted, stride, n);
  copyRows(vectors, n << 3, rows, stride, n);
  const shift = load<f64>(matrix);
  for (let i: usize = 0, at = shifted; i < n; i++, at += stride + 8) store<f64>(at, load<f64>(at) - shift);

  for (let pass = 0; pass < 8; pass++) {
    blockProduct(rows, shifted, spare, n, stride);
    transpose(rows, columns, n, stride);
    residuals(rows, spare, levels, lengths, n, stride);
    if (!wellSeparated(levels, n)) break;
    blockProduct(spare, columns, mixing, n, stride);
    const angles = corrections(mixing, levels, lengths, n, stride);
    if (!(angles < 0.25)) break;
    blockProduct(mixing, rows, spare, n, stride);
    const corrected = spare;
    spare = rows;
    rows = corrected;
    // The error is now of the order of the squared angles.
    if (angles < 1e-13) {
      copyRows(rows, stride, vectors, n << 3, n);
      for (let i: usize = 0; i < n << 3; i += 8) store<f64>(values + i, load<f64>(levels + i) + shift);
      return true;
    }
  }
  // A NaN in the matrix would otherwise stay in the padding, and spoil the next trajectory.
  for (let at = scratch; at < levels; at += 16) v128.store(at, f64x2.splat(0));
  return false;
}
