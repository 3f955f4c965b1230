/** Weights of −d²/dx² at unit spacing, at distances 0 to `reach`: the central difference of order 2 · reach. */
export function curvatureStencil(reach: number): Float64Array {
  const weights = new Float64Array(reach + 1);
  for (let k = 1, ratio = 1; k <= reach; k++) {
    ratio *= -(reach - k + 1) / (reach + k);
    weights[k] = (2 * ratio) / (k * k);
    weights[0] -= 2 * weights[k];
  }
  return weights;
}

/** Weights of the filter that multiplies the wave exp(ikx) by sin(k/2) to the power 2 · reach. */
export function highPassStencil(reach: number): Float64Array {
  const weights = new Float64Array(reach + 1);
  weights[reach] = (-0.25) ** reach;
  for (let k = reach; k > 0; k--) weights[k - 1] = (-weights[k] * (reach + k)) / (reach - k + 1);
  return weights;
}
