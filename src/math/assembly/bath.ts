// Harmonic baths coupled linearly to the states: H = H₀ + Σ_baths A Σ_modes c q.
//
// `layout` holds 32-bit integers: for each bath, its number of modes and the number of non-zero elements of A, then the
// index of each of those in H. `values` holds the elements themselves, bath after bath.

function longDot(a: usize, b: usize, bytes: usize): f64 {
  // Separate sums, so that each addition need not wait for the last.
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  const end = a + bytes;
  for (; a + 48 <= end; a += 48, b += 48) {
    first = f64x2.add(first, f64x2.mul(v128.load(a), v128.load(b)));
    second = f64x2.add(second, f64x2.mul(v128.load(a, 16), v128.load(b, 16)));
    third = f64x2.add(third, f64x2.mul(v128.load(a, 32), v128.load(b, 32)));
  }
  for (; a + 16 <= end; a += 16, b += 16) first = f64x2.add(first, f64x2.mul(v128.load(a), v128.load(b)));
  const pairs = f64x2.add(first, f64x2.add(second, third));
  const sum = f64x2.extract_lane(pairs, 0) + f64x2.extract_lane(pairs, 1);
  return a < end ? sum + load<f64>(a) * load<f64>(b) : sum;
}

/** Adds the baths' part to `hamiltonian`. */
export function addBaths(
  q: usize,
  couplings: usize,
  layout: usize,
  values: usize,
  baths: i32,
  hamiltonian: usize,
): void {
  for (; baths > 0; baths--) {
    const bytes = load<usize>(layout) << 3;
    let elements = load<i32>(layout, 4);
    const collective = longDot(q, couplings, bytes);
    for (layout += 8; elements > 0; elements--, layout += 4, values += 8) {
      const element = hamiltonian + (load<usize>(layout) << 3);
      store<f64>(element, load<f64>(element) + collective * load<f64>(values));
    }
    q += bytes;
    couplings += bytes;
  }
}

/** force = −c Tr(density A) */
export function bathForces(
  density: usize,
  couplings: usize,
  layout: usize,
  values: usize,
  baths: i32,
  force: usize,
): void {
  for (; baths > 0; baths--) {
    const end = force + (load<usize>(layout) << 3);
    let elements = load<i32>(layout, 4);
    let weight: f64 = 0;
    for (layout += 8; elements > 0; elements--, layout += 4, values += 8) {
      weight -= load<f64>(density + (load<usize>(layout) << 3)) * load<f64>(values);
    }
    const both = f64x2.splat(weight);
    for (; force + 32 <= end; force += 32, couplings += 32) {
      v128.store(force, f64x2.mul(both, v128.load(couplings)));
      v128.store(force, f64x2.mul(both, v128.load(couplings, 16)), 16);
    }
    for (; force < end; force += 8, couplings += 8) store<f64>(force, weight * load<f64>(couplings));
  }
}
