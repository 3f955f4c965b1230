import { SourceError } from '../base/errors.ts';
import { brief } from '../base/numbers.ts';
import { ELECTRONVOLT } from '../math/units.ts';
import { conservesEnergy, type SamplingMethod, type TrajectoryContext } from '../methods/method.ts';
import type { Plan, Safeguards } from './plan.ts';

const MOLECULAR_LIMIT = 0.1 * ELECTRONVOLT;
/** A model's units are arbitrary, so its limit is this share of the largest kinetic energy. */
const KINETIC_SHARE = 0.1;

const [FIRST, DRIFT, KINETIC] = [0, 1, 2];

/** Means over the members of a coupled ensemble. */
export interface Energies {
  readonly total: number;
  readonly kinetic: number;
}

/** Follows one trajectory's total energy from output to output. */
export class EnergyWatch {
  private readonly context: TrajectoryContext;
  private readonly seen: Float64Array;
  private readonly limit: number | undefined;
  private readonly action: Safeguards['energyDrift']['action'];

  constructor({ method, options, problem, safeguards }: Plan<SamplingMethod>, context: TrajectoryContext) {
    const { limit, action } = safeguards.energyDrift;
    this.context = context;
    this.seen = context.store.floats('energyDrift', 3);
    this.limit = limit ?? (problem.system.coordinates.symbols && MOLECULAR_LIMIT);
    this.action = conservesEnergy(method, options, problem) ? action : 'ignore';
  }

  get drift(): number {
    return this.seen[DRIFT];
  }

  see(total: number, first: boolean, kinetic?: number): void {
    const { seen } = this;
    if (first) seen[FIRST] = total;
    const drift = Math.abs(total - seen[FIRST]);
    if (drift > seen[DRIFT]) seen[DRIFT] = drift;
    if (this.action === 'ignore') return;
    if (this.limit === undefined)
      seen[KINETIC] = Math.max(seen[KINETIC], kinetic ?? this.context.nuclei.kineticEnergy());
    const limit = this.limit ?? KINETIC_SHARE * seen[KINETIC] + 1e-9 * (1 + Math.abs(total));
    if (drift > limit) this.object(drift, limit);
  }

  private object(drift: number, limit: number): void {
    const { journal } = this.context;
    if (journal.entries.warnings.energyDrift) return;
    const cause = `The total energy moved by ${brief(drift)} hartree, more than the limit of ${brief(limit)}.`;
    const message = `${cause} Take a shorter step, or see failures.energyDrift.`;
    if (this.action === 'exclude') throw new SourceError('drift', message);
    journal.warn('energyDrift', message);
  }
}
