// `initial.nuclei.equilibrated`: each trajectory melts and thermalises a liquid of its own.
import type { z } from 'zod';
import { InputError, SourceError } from '../base/errors.ts';
import { suggest } from '../base/nearest.ts';
import { brief } from '../base/numbers.ts';
import type { Matter, ReactionCoordinate, Well } from '../electronic/matter.ts';
import type { Result, Source } from '../electronic/source.ts';
import { Store } from '../electronic/store.ts';
import { FEMTOSECOND } from '../math/units.ts';
import type { NuclearDistribution } from '../sampling/distribution.ts';
import type { equilibratedOptions } from '../sampling/equilibrated.ts';
import { Nuclei } from './nuclei.ts';

const KEY = ['initial', 'nuclei', 'equilibrated'];
const LEAST_STEPS = 100;
const MOST_STEPS = 1e6;
/** The friction time, in steps: short enough to carry off the heat of melting, and long enough to let a liquid flow. */
const FRICTION_STEPS = 100;
/** The shares of the run in which the liquid melts, and in which it is then led to its well. */
const [MELTING, LEADING] = [0.2, 0.1];

/** Langevin dynamics on the ground state. */
class GroundStateRun {
  private readonly nuclei: Nuclei;
  private readonly source: Source;
  private readonly dt: number;

  constructor(nuclei: Nuclei, source: Source, dt: number) {
    this.nuclei = nuclei;
    this.source = source;
    this.dt = dt;
    this.updateForce();
  }

  private updateForce(): void {
    const { position, force } = this.nuclei;
    const request = { position, gradients: [0], couplings: [], dipoles: false, dipoleDerivatives: false };
    const { handle, gradients } = this.source.compute(request) as Result;
    this.source.release(handle);
    for (let k = 0; k < force.length; k++) force[k] = -gradients[0][k];
  }

  advance(steps: number): void {
    for (let step = 0; step < steps; step++) {
      this.nuclei.kickAndDrift(this.dt);
      this.updateForce();
      this.nuclei.kick(this.dt);
    }
  }

  lead(coordinate: ReactionCoordinate, target: number, steps: number, store: Store): void {
    const held = this.nuclei.holder(coordinate, store);
    const from = coordinate.value(this.nuclei.position);
    for (let step = 1; step <= steps; step++) {
      held.holdAt(from + ((target - from) * step) / steps);
      this.advance(1);
    }
    held.release();
  }

  /** A step that leaves the well is undone, and the momenta are reversed, which keeps the distribution inside it. */
  confine(coordinate: ReactionCoordinate, { low, high }: Well, steps: number): void {
    const { position, momentum } = this.nuclei;
    const [lastPosition, lastMomentum] = [position.slice(), momentum.slice()];
    for (let step = 0; step < steps; step++) {
      lastPosition.set(position);
      lastMomentum.set(momentum);
      this.advance(1);
      const value = coordinate.value(position);
      if (value > low && value < high) continue;
      position.set(lastPosition);
      for (let k = 0; k < momentum.length; k++) momentum[k] = -lastMomentum[k];
      this.updateForce();
    }
  }
}

function findWell(name: string, { reactionCoordinate }: Matter): Well {
  const wells = reactionCoordinate?.wells ?? {};
  const names = Object.keys(wells);
  const known = names.find((one) => one === name.trim().toLowerCase());
  if (known) return wells[known];
  const remedy = names.length > 0 ? suggest(name, names) : 'It has none, so remove this key.';
  throw new InputError(`this model has no well "${name}". ${remedy}`, [...KEY, 'well']);
}

export function equilibratedLiquid(options: z.output<typeof equilibratedOptions>, matter: Matter): NuclearDistribution {
  const { coordinates, equilibration, source, reactionCoordinate } = matter;
  const { masses, geometry } = coordinates;
  if (!equilibration || !source || !geometry)
    throw new InputError('this is for a liquid. For harmonic modes, use `boltzmann` or `wigner`.', KEY);
  const { temperature, time = equilibration.time } = options;
  const well = options.well === undefined ? undefined : findWell(options.well, matter);
  const steps = Math.round(time / equilibration.step);
  const picoseconds = (count: number): string => `${brief((count * equilibration.step) / (1000 * FEMTOSECOND))} ps`;
  if (steps < LEAST_STEPS || steps > MOST_STEPS)
    throw new InputError(`give a time from ${picoseconds(LEAST_STEPS)} to ${picoseconds(MOST_STEPS)}.`, [
      ...KEY,
      'time',
    ]);
  const usual = Math.round(equilibration.time / equilibration.step);
  const friction = { rates: masses.map(() => 1 / (FRICTION_STEPS * equilibration.step)), temperature };

  const sample: NuclearDistribution['sample'] = (random, _trajectory, position, momentum) => {
    const store = new Store();
    try {
      const nuclei = new Nuclei({ ...coordinates, friction }, store, random);
      nuclei.position.set(geometry);
      nuclei.damp(Number.POSITIVE_INFINITY);
      const run = new GroundStateRun(nuclei, source, equilibration.step);
      if (well && reactionCoordinate) {
        const [melting, leading] = [Math.round(MELTING * steps), Math.round(LEADING * steps)];
        run.advance(melting);
        run.lead(reactionCoordinate, well.centre, leading, store);
        run.confine(reactionCoordinate, well, steps - melting - leading);
      } else run.advance(steps);
      position.set(nuclei.position);
      momentum.set(nuclei.momentum);
    } catch (error) {
      if (!(error instanceof SourceError)) throw error;
      const remedy = 'Check initial.nuclei.equilibrated.temperature; to reach a well, give more time or more solvent.';
      throw new SourceError(error.kind, `The liquid could not be equilibrated. ${remedy}`);
    } finally {
      store.workspace.dispose();
    }
  };

  const warnings = [
    ...(steps < usual
      ? [`The liquid may not reach equilibrium in ${picoseconds(steps)}; it usually takes ${picoseconds(usual)}.`]
      : []),
    ...(!well && reactionCoordinate?.wells
      ? [
          'The wells exchange slowly, so their shares at the start may not be those of equilibrium. Name one in initial.nuclei.equilibrated.well.',
        ]
      : []),
  ];
  return { centre: geometry, warnings, steps, sample };
}
