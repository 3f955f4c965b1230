// What every file of initial conditions holds.
import { fileError } from '../base/errors.ts';
import type { AtomLine } from './elements.ts';

/** Of the files of samples that we write. */
export const SAMPLES_VERSION = 1;

/** In atomic units. At most one of `velocity` and `momentum` is set. */
export interface Sample {
  /** Where it starts in the file. */
  readonly line: number;
  /** Absent for a model. `mass` is set where the file states or implies it. */
  readonly atoms?: readonly (AtomLine & { readonly mass?: number })[];
  readonly position: Float64Array;
  readonly velocity?: Float64Array;
  readonly momentum?: Float64Array;
  /** The labels of the states selected for it. It throws if they are not states that we have. */
  states(): readonly string[];
  readonly hasSelection: boolean;
}

export function requireKnownVersion(written: string | undefined, file: string, line: number): void {
  if (written === undefined || Number(written) <= SAMPLES_VERSION) return;
  throw fileError(file, line, `these samples are of version ${written.slice(0, 20)} of the format. Update quasidyn.`);
}
