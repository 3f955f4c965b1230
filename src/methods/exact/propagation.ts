// One propagation on one grid, watched for anything that the grid cannot follow.
import { dot } from '../../math/symmetric.ts';
import type { Gaussian } from '../../sampling/distribution.ts';
import type { Problem, Solution } from '../method.ts';
import type { Observer } from '../readings.ts';
import { chebyshevStep, evolve, type Stepper } from './chebyshev.ts';
import { drivenStepper } from './driven.ts';
import { densityAt, type Grid } from './grid.ts';
import { type GridHamiltonian, gridHamiltonian } from './hamiltonian.ts';
import { type Operator, REACH } from './kinetic.ts';
import type { AxisPlan, Breach } from './plan.ts';
import { readoutOn } from './readout.ts';
import { localBasis, type Surfaces, surfacesOn } from './surfaces.ts';
import { gaussianPacket } from './wavepacket.ts';

/** The share of an axis, at each end, that must stay empty; less where the model itself ends there. */
const MARGIN = 1 / 16;
const MARGIN_AT_WALL = 1 / 100;
/** The probability that counts as empty. */
const EMPTY = 2e-6;
const EMPTY_OF_FAST = 1e-5;
/** The most that the spectrum's half-width times the step may be: about the number of terms between two looks. */
const LONGEST_PHASE = 100;

function expectation(operator: Operator, wavefunction: Float64Array): number {
  const action = new Float64Array(wavefunction.length);
  operator(wavefunction, action);
  return dot(wavefunction, action);
}

export function breachesOf(
  grid: Grid,
  plan: readonly AxisPlan[],
  hamiltonian: GridHamiltonian,
  wavefunction: Float64Array,
  time: number,
): Breach[] {
  const size = wavefunction.length / (2 * grid.points);
  return plan.flatMap(({ range, domain }, axis) => {
    const { points } = grid.axes[axis];
    const [low, high] = [0, 1].map((side) => points * (range[side] === domain[side] ? MARGIN_AT_WALL : MARGIN));
    const found = { low: 0, high: 0 };
    for (let point = 0; point < grid.points; point++) {
      const index = grid.index(point, axis);
      if (index < low) found.low += densityAt(wavefunction, point, size);
      else if (points - 1 - index < high) found.high += densityAt(wavefunction, point, size);
    }
    // Amplitude that has outrun the momenta of a grid turns up anywhere on it, and says nothing about its ends.
    const tooFast = expectation(hamiltonian.kinetics[axis].fastPart, wavefunction) > EMPTY_OF_FAST;
    const ends = (['low', 'high'] as const).filter((edge) => found[edge] > EMPTY);
    const cut = time === 0 && ends.length > 0;
    return (tooFast && !cut ? (['momentum'] as const) : ends).map((edge) => ({ axis, edge, time }));
  });
}

/** The longest step in which nothing can cross the margin of an axis unseen. */
export function longestStep(grid: Grid, { lowest, highest }: GridHamiltonian): number {
  const crossings = grid.axes.map(
    ({ points, spacing, mass, momentum }) => (MARGIN * points * spacing * mass) / momentum,
  );
  return Math.min((2 * LONGEST_PHASE) / (highest - lowest), ...crossings);
}

/** The probability at places where some state turns out of the set by more than a radian per bohr, on that state. */
function lostProbability(grid: Grid, { links, matterStates: n, size }: Surfaces, wavefunction: Float64Array): number {
  let probability = 0;
  links?.forEach((link, axis) => {
    const { points, spacing } = grid.axes[axis];
    for (let point = 0; point < grid.points; point++) {
      if (grid.index(point, axis) === points - 1) continue;
      const top = link.subarray((point * (REACH + 1) + 2) * n * n - n, (point * (REACH + 1) + 2) * n * n);
      if (1 - dot(top, top) > spacing * spacing) probability += densityAt(wavefunction, (point + 1) * n - 1, size / n);
    }
  });
  return probability;
}

/** How finely one propagation is read in space, and follows a laser in time. */
export interface Resolution {
  /** As in `readoutOn`. */
  readonly detail: number;
  /** As in `drivenStepper`. */
  readonly fieldPhase: number;
}

/** Yields the fraction done, and returns the solution or, as soon as there are any, the breaches. */
export function* propagate(
  problem: Problem,
  packet: Gaussian,
  bases: readonly number[],
  plan: readonly AxisPlan[],
  grid: Grid,
  { detail, fieldPhase }: Resolution,
  observer: Observer | undefined,
): Generator<number, Solution | Breach[], void> {
  const { system, time, initialState } = problem;
  const surfaces = surfacesOn(system, grid);
  const readout = readoutOn(system, bases, grid, surfaces, detail);
  const start = localBasis(system, surfaces, initialState.basis);
  const wavefunction = gaussianPacket(grid, surfaces, packet, start, initialState.state);
  const hamiltonian = gridHamiltonian(grid, surfaces, wavefunction);
  const populations = bases.map(() => new Float64Array((time.outputs + 1) * system.size));
  const observed = new Float64Array(observer?.cells ?? 0);
  const energy = expectation(hamiltonian.apply, wavefunction);
  const stepper: Stepper = system.laser
    ? drivenStepper(hamiltonian, surfaces, system.laser, fieldPhase, wavefunction.length)
    : (dt) => chebyshevStep(hamiltonian, dt, wavefunction.length);
  let energyDrift = 0;
  let lost = 0;

  for (const { now, output } of evolve(wavefunction, stepper, time, longestStep(grid, hamiltonian))) {
    const breaches = breachesOf(grid, plan, hamiltonian, wavefunction, now);
    if (breaches.length > 0) return breaches;
    const norm = dot(wavefunction, wavefunction);
    if (!(Math.abs(norm - 1) < 1e-5)) {
      if (now === 0) return plan.map((_, axis) => ({ axis, edge: 'momentum', time: 0 }));
      throw new Error(`The wavefunction's norm has become ${norm} at time ${now} au.`);
    }
    lost = Math.max(lost, lostProbability(grid, surfaces, wavefunction));
    if (output !== undefined) {
      for (const [k, row] of readout.populations(wavefunction).entries()) populations[k].set(row, output * system.size);
      observer?.read(output, readout.snapshot(wavefunction, packet.position), observed);
      energyDrift = Math.max(energyDrift, Math.abs(expectation(hamiltonian.apply, wavefunction) - energy));
    }
    yield Math.min(1, now / time.end);
  }
  const crossing =
    `The wavepacket reaches a place where S${surfaces.matterStates - 1} trades places with a state outside the ` +
    'computed set. Populations are doubtful from there on. Ask for more states.';
  return {
    populations,
    ...(observer && { observed }),
    ...(system.matter.scattering && { channels: readout.channels(wavefunction) }),
    ...(!system.laser && { energyDrift }),
    warnings: lost > 1e-4 ? [crossing] : [],
  };
}
