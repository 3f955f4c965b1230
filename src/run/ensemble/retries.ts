import type { FailureKind } from '../../base/errors.ts';

/** How a step is taken. */
export interface Attempt {
  /** Whether the source starts without a guess. */
  readonly cold: boolean;
  /** The number of shorter steps that it is split into. */
  readonly parts: number;
}

export const FIRST_ATTEMPT: Attempt = { cold: false, parts: 1 };

/** What to try after an attempt has failed in this way, if anything might help. */
export function nextAttempt(kind: FailureKind, last: Attempt, failures: number, atStart: boolean): Attempt | undefined {
  if (kind === 'input' || kind === 'drift') return undefined;
  if (kind === 'transient' || (kind !== 'convergence' && failures === 1)) return last;
  // The first calculation has no guess to drop and no step to shorten.
  if (atStart) return undefined;
  // A shorter step comes first: it keeps the orbitals, where a fresh guess may find another active space.
  return last.cold || last.parts === 1
    ? { cold: false, parts: Math.min(2 * last.parts, 64) }
    : { cold: true, parts: last.parts };
}

/** The warning for a step that worked only once it was changed. */
export function describeRemedy({ cold, parts }: Attempt, cause: string): string {
  const guess = cold ? ', from a fresh guess. Check that the orbitals kept their character' : '';
  return `A step failed and was taken again in ${parts} parts${guess}. The cause: ${cause}`;
}
