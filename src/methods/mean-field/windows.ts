// The triangle windows of S. J. Cotton and W. H. Miller, J. Chem. Phys. 150, 104101 (2019).
import type { Random } from '../../math/random.ts';

/** Draws actions from the window of `state`. */
export function sampleTriangle(random: Random, state: number, actions: Float64Array): void {
  const room = Math.sqrt(random.uniform());
  for (let i = 0; i < actions.length; i++) actions[i] = i === state ? 2 - room : room * random.uniform();
}

/** Replaces actions by 1 for the state whose window holds them, if there is one, and 0 for the rest. */
export function binTriangle(actions: Float64Array): void {
  let above = 0;
  for (let i = 0; i < actions.length; i++) if (actions[i] >= 1) above++;
  for (let i = 0; i < actions.length; i++) actions[i] = above === 1 && actions[i] >= 1 ? 1 : 0;
}
