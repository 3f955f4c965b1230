// Changes of momentum along one direction, p → p + γ·direction, for nuclei of any masses.
import type { Nuclei } from '../nuclei.ts';

/** Scales a direction to a largest component of 1, so that its square cannot underflow. False if it is zero. */
export function normaliseDirection(direction: Float64Array): boolean {
  let largest = 0;
  for (let k = 0; k < direction.length; k++) largest = Math.max(largest, Math.abs(direction[k]));
  if (!(largest > 0)) return false;
  for (let k = 0; k < direction.length; k++) direction[k] /= largest;
  return true;
}

/** Σ a b / m */
export function inverseMassProduct(nuclei: Nuclei, a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < nuclei.size; k++) sum += a[k] * b[k] * nuclei.inverseMasses[k];
  return sum;
}

function push(nuclei: Nuclei, direction: Float64Array, amount: number): void {
  for (let k = 0; k < nuclei.size; k++) nuclei.momentum[k] += amount * direction[k];
}

/** Takes `energy` out of the motion along `direction`, keeping its sense. False, with no change, if there is too little. */
export function payAlong(nuclei: Nuclei, direction: Float64Array, energy: number): boolean {
  const length = inverseMassProduct(nuclei, direction, direction);
  const along = inverseMassProduct(nuclei, direction, nuclei.momentum);
  const discriminant = along * along - 2 * length * energy;
  if (discriminant < 0) return false;
  const root = (along < 0 ? -1 : 1) * Math.sqrt(discriminant);
  if (energy !== 0) push(nuclei, direction, (-2 * energy) / (along + root));
  return true;
}

export function reverseAlong(nuclei: Nuclei, direction: Float64Array): void {
  const length = inverseMassProduct(nuclei, direction, direction);
  push(nuclei, direction, (-2 * inverseMassProduct(nuclei, direction, nuclei.momentum)) / length);
}
