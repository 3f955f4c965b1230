// In one coordinate, parallel transport turns any set of adiabatic states into a strictly diabatic one.
import { SourceError } from '../../base/errors.ts';
import { Spline } from '../../math/spline.ts';
import { dot, matrixElement, setIdentity, symmetricEigen } from '../../math/symmetric.ts';
import type { OutsideCrossing, Table } from '../tabulated.ts';
import { type Electron, elements, type Levels } from './electron.ts';

/** Allowed in a cubic across two intervals. The table keeps the middle knot too, which makes it 16 times better. */
const ENERGY_ERROR = 2e-7;
const DIPOLE_ERROR = 4e-6;
/** The angle by which a state may turn out of the set between knots, on which the error of the transport depends. */
const LARGEST_TURN = 0.02;
const SHORTEST_STEP = 1e-9;
/** A state that turns out of the set faster than this, in radians per bohr, is passing a sharp crossing. */
const SHARP = 1;

interface Knot {
  readonly levels: Levels;
  /** Row a is diabat a, in the adiabatic states. */
  readonly diabats: Float64Array;
  /** H, then μ, between the diabats. */
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  /** How fast each state turns out of the set. */
  readonly turning: number[];
  /** The sine of the largest angle by which the set has turned since the knot before. */
  readonly turn: number;
}

function square(n: number, element: (i: number, j: number) => number): Float64Array {
  const matrix = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) matrix[i * n + j] = element(i, j);
  return matrix;
}

function product(a: Float64Array, b: Float64Array, n: number, transposeFirst = false): Float64Array {
  return square(n, (i, j) => {
    let sum = 0;
    for (let k = 0; k < n; k++) sum += a[transposeFirst ? k * n + i : i * n + k] * b[k * n + j];
    return sum;
  });
}

/** The diabats among the new states that lie closest to the old diabats, by Löwdin's orthonormalisation. */
function transport(from: Knot, levels: Levels): Pick<Knot, 'diabats' | 'turn'> {
  const n = levels.rows.length;
  const projected = product(from.diabats, elements(from.levels.rows, levels.rows), n);
  const { values, vectors } = symmetricEigen(product(projected, projected, n, true), n);
  const scaled = vectors.map((element, k) => element / Math.sqrt(values[Math.floor(k / n)]));
  return {
    diabats: product(projected, product(vectors, scaled, n, true), n),
    turn: Math.sqrt(Math.abs(1 - values[0])),
  };
}

function knotAt(electron: Electron, position: number, from?: Knot): Knot {
  const n = electron.states;
  const levels = electron.solve(position, from?.levels.wavefunctions);
  const leakage = electron.leakage(levels);
  const { diabats, turn } = from
    ? transport(from, levels)
    : { diabats: setIdentity(new Float64Array(n * n), n), turn: 0 };
  const diabatic = (...matrices: Float64Array[]): Float64Array => {
    const out = new Float64Array(matrices.length * n * n);
    matrices.forEach((matrix, m) => {
      for (let a = 0; a < n; a++) {
        for (let b = 0; b <= a; b++) {
          out[(m * n + a) * n + b] = matrixElement(matrix, diabats, a, b, n);
          out[(m * n + b) * n + a] = out[(m * n + a) * n + b];
        }
      }
    });
    return out;
  };
  const energies = square(n, (i, j) => (i === j ? levels.energies[i] : 0));
  const forces = elements(levels.rows, levels.rows, levels.slope);
  return {
    levels,
    diabats,
    turn,
    values: diabatic(energies, electron.dipoles(levels)),
    slopes: diabatic(forces, electron.transportedDipoleSlopes(levels, leakage)),
    turning: leakage.map((change) => Math.sqrt(dot(change, change))),
  };
}

/** The factor by which a step could grow, or must shrink, for its errors to be just those allowed. */
function slack(start: Knot, middle: Knot, end: Knot, step: number): number {
  let worst = 0;
  for (let k = 0; k < start.values.length; k++) {
    const cubic = (start.values[k] + end.values[k]) / 2 + (step / 8) * (start.slopes[k] - end.slopes[k]);
    const allowed = 2 * k < start.values.length ? ENERGY_ERROR : DIPOLE_ERROR;
    worst = Math.max(worst, Math.abs(cubic - middle.values[k]) / allowed);
  }
  return Math.min(worst ** -0.25, LARGEST_TURN / Math.max(middle.turn, end.turn)) || 0;
}

function crossingsOf(knots: readonly Knot[]): OutsideCrossing[] {
  const rates = knots.map(({ turning }) => Math.max(...turning));
  return knots.flatMap(({ levels, turning }, k) =>
    rates[k] > SHARP && rates[k] > rates[k - 1] && rates[k] >= rates[k + 1]
      ? [{ position: levels.position, state: turning.indexOf(rates[k]) }]
      : [],
  );
}

/** Tabulates the electron from one ion to the other, with knots as close as each region needs. */
export function diabaticTable(electron: Electron, separation: number): Table {
  const last = separation / 2;
  const knots = [knotAt(electron, -last)];
  for (let start = knots[0], step = 0.1; start.levels.position < last; ) {
    const x = start.levels.position;
    const next = x + 1.1 * step >= last ? last : x + step;
    const middle = knotAt(electron, (x + next) / 2, start);
    const end = knotAt(electron, next, middle);
    const factor = slack(start, middle, end, next - x);
    step = (next - x) * Math.min(2, Math.max(0.2, 0.85 * factor));
    if (factor >= 1) {
      knots.push(middle, end);
      start = end;
    } else if (step < SHORTEST_STEP) {
      throw new SourceError(
        'unavailable',
        `S${electron.states - 1} crosses the state above it at ${x.toFixed(3)} bohr, too sharply to tabulate. ` +
          'Ask for another number of states, or set onTheFly: true.',
      );
    }
  }
  const column = (part: (knot: Knot) => Iterable<number>): Float64Array =>
    Float64Array.from(knots.flatMap((knot) => [...part(knot)]));
  const spline = new Spline(
    column(({ levels }) => [levels.position]),
    column(({ values }) => values),
    column(({ slopes }) => slopes),
  );
  return { spline, crossings: crossingsOf(knots) };
}
