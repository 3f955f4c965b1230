import { SourceError } from '../base/errors.ts';
import type { Capabilities, Request, Result } from './source.ts';

function checkArray(values: ArrayLike<number> | undefined, length: number, name: string): void {
  if (values === undefined) throw new SourceError('output', `The source was asked for ${name} and did not give it.`);
  if (values.length !== length) {
    throw new SourceError('output', `The source gave ${values.length} numbers for ${name}, where ${length} belong.`);
  }
  for (let k = 0; k < length; k++) {
    if (!Number.isFinite(values[k])) throw new SourceError('output', `The source gave ${values[k]} in ${name}.`);
  }
}

function checkCount(vectors: readonly unknown[] | undefined, asked: number, name: string): void {
  if ((vectors?.length ?? 0) === asked) return;
  throw new SourceError('output', `The source gave ${vectors?.length ?? 0} ${name}, but was asked for ${asked}.`);
}

/** Refuses a result that lacks something asked for, has the wrong shape or is not finite. */
export function validateResult(result: Result, request: Request, { states, dipoleAxes }: Capabilities): void {
  const coordinates = request.position.length;
  checkArray(result.energies, states, 'the energies');
  checkCount(result.gradients, request.gradients.length, 'gradients');
  checkCount(result.couplings, request.couplings.length, 'couplings');
  for (const [k, state] of request.gradients.entries()) {
    checkArray(result.gradients[k], coordinates, `the gradient of S${state}`);
  }
  for (const [k, [i, j]] of request.couplings.entries()) {
    checkArray(result.couplings[k], coordinates, `the coupling of S${i} and S${j}`);
  }
  if (request.overlapWith !== undefined) checkArray(result.overlap, states * states, 'the overlap');
  if (request.dipoles) checkArray(result.dipoles, dipoleAxes * states * states, 'the dipoles');
  if (request.dipoleDerivatives) {
    checkArray(result.dipoleDerivatives, dipoleAxes * states * states * coordinates, 'the dipole derivatives');
  }
}
