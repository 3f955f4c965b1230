/** Whether two arrays of one length hold the same numbers. NaN equals nothing, so it can mark an empty cache. */
export function sameValues(a: Float64Array, b: Float64Array): boolean {
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}
