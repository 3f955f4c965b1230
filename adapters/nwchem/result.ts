// From the output of NWChem to a result, with a check for each way in which a wrong run looks like a good one.
import { Matrix } from 'ml-matrix';
import { SourceError } from '../../src/base/errors.ts';
import { brief } from '../../src/base/numbers.ts';
import type { Request } from '../../src/electronic/source.ts';
import { type Basis, basisOverlap, basisPosition } from '../../src/orbitals/basis.ts';
import { closedShell, type Singles, singlesOperator } from '../../src/orbitals/singles.ts';
import { largestDifference } from '../shared/compare.ts';
import type { Reading } from '../shared/file-source.ts';
import { readShells } from './basis.ts';
import type { Setup } from './deck.ts';
import { type Nucleus, type PrintedStates, readGradients, readNuclei, readTasks } from './log.ts';
import type { Orbitals, Root } from './vectors.ts';

const agree = (a: readonly number[], b: readonly number[], within: number): boolean =>
  largestDifference(a, b) <= within;

function checkSystem(
  nuclei: readonly Nucleus[],
  { occupations }: Orbitals,
  { molecule }: Setup,
  request: Request,
): void {
  if (
    !agree(
      nuclei.flatMap(({ position }) => position),
      [...request.position],
      1e-7,
    )
  ) {
    const remedy = 'Keep "units bohr noautosym nocenter noautoz" in the template, and add no atoms.';
    throw new SourceError('input', `it computed another geometry than it was sent. ${remedy}`);
  }
  const expected = occupations.map((_, orbital) => (orbital < molecule.electrons / 2 ? 2 : 0));
  if (!agree(occupations, expected, 1e-8)) {
    const remedy = 'Use an all-electron basis, and leave the charge and the occupations to the job.';
    throw new SourceError('input', `it did not compute a closed shell of ${molecule.electrons} electrons. ${remedy}`);
  }
}

/**
 * A valence basis that is used without its core potential may converge, to nonsense. Its functions are wider than
 * the 1s orbital, except in the def2 sets, which have core potentials from Rb on.
 */
function checkAllElectron({ shells }: Basis, nuclei: readonly Nucleus[], name: string): void {
  for (const [atom, { tag, charge }] of nuclei.entries()) {
    const tight = shells.some((shell) => shell.atom === atom && Math.max(...shell.exponents) > charge ** 2);
    if (tight && !(charge > 36 && /def2/i.test(name))) continue;
    throw new SourceError('input', `${name} has no functions for the core of ${tag}. Use an all-electron basis.`);
  }
}

/** Shows that the order, signs and norms of the basis functions were understood. */
function checkOrthonormal(basis: Basis, orbitals: Matrix): void {
  const overlap = basisOverlap(basis, basis);
  // Contraction coefficients are printed to six decimals, and large orbital coefficients magnify the rounding.
  const sizes = orbitals.to2DArray().map((orbital) => Math.max(1, Math.hypot(...orbital)));
  if (overlap.rows === orbitals.columns) {
    const error = orbitals.mmul(overlap).mmul(orbitals.transpose()).sub(Matrix.eye(orbitals.rows));
    if (
      error
        .divRowVector(sizes)
        .divColumnVector(sizes)
        .to1DArray()
        .every((x) => Math.abs(x) < 2e-5)
    )
      return;
  }
  const remedy = 'Use plain spherical or Cartesian Gaussians.';
  throw new SourceError('output', `its orbitals are not orthonormal in the basis that it printed. ${remedy}`);
}

/** At [axis][i][j]. */
function dipoleMatrices(basis: Basis, orbitals: Matrix, singles: Singles, nuclei: readonly Nucleus[]): number[][][] {
  return [0, 1, 2].map((axis) => {
    const nuclear = nuclei.reduce((sum, { charge }, atom) => sum + charge * basis.position[3 * atom + axis], 0);
    const electrons = singlesOperator(singles, orbitals.mmul(basisPosition(basis, axis)).mmul(orbitals.transpose()));
    return electrons.map((row, i) => row.map((element, j) => (i === j ? nuclear : 0) - element));
  });
}

/**
 * Each gradient has a task of its own, which finds the states anew, and only the last task's are stored. Transition
 * dipoles tell apart the mixtures of degenerate states, which energies cannot.
 */
function checkTasks(tasks: readonly PrintedStates[], energies: readonly number[], dipoles: number[][][]): void {
  for (const [index, { ground, excitations, transitionDipoles }] of [...tasks].reverse().entries()) {
    const printed = [0, ...excitations].slice(0, energies.length).map((excitation) => ground + excitation);
    const sameDipole = (_: number, root: number): boolean => {
      const ours = dipoles.map((matrix) => matrix[0][root + 1]);
      return [1, -1].some((sign) =>
        agree(
          ours.map((x) => sign * x),
          transitionDipoles[root] ?? [],
          2e-4,
        ),
      );
    };
    if (agree(printed, energies, 1e-7) && energies.slice(1).every(sameDipole)) continue;
    if (index === 0) {
      throw new SourceError('output', 'the stored states do not have the energies and transition dipoles in its log.');
    }
    const remedy = 'If states are degenerate, break the symmetry of the geometry.';
    throw new SourceError('convergence', `its gradients belong to different sets of states. ${remedy}`);
  }
}

function stateEnergies(ground: number, roots: readonly Root[], states: number): number[] {
  if (roots.length < states - 1) {
    throw new SourceError('input', `it computed ${roots.length + 1} states, not ${states}. Correct the template.`);
  }
  const [{ excitation: lowest }] = roots;
  if (lowest < 0) {
    const cause = `S1 lies ${brief(-lowest)} hartree below the closed shell, which is then not the ground state.`;
    throw new SourceError('convergence', `${cause} TDA fails near a crossing with S0.`);
  }
  return [ground, ...roots.slice(0, states - 1).map(({ excitation }) => ground + excitation)];
}

export function readResult(
  log: string,
  stored: Orbitals,
  roots: readonly Root[],
  setup: Setup,
  request: Request,
): Reading {
  const nuclei = readNuclei(log);
  checkSystem(nuclei, stored, setup, request);
  const tasks = readTasks(log);
  const last = tasks.at(-1);
  if (last === undefined) throw new SourceError('output', 'its log has no excited states. Keep the usual print level.');
  const energies = stateEnergies(last.ground, roots, setup.states);

  const basis = {
    shells: readShells(
      log,
      nuclei.map(({ tag }) => tag),
    ),
    position: [...request.position],
  };
  checkAllElectron(basis, nuclei, setup.basis);
  const orbitals = new Matrix(stored.orbitals);
  checkOrthonormal(basis, orbitals);
  const singles = { amplitudes: roots.slice(0, setup.states - 1).map(({ amplitudes }) => amplitudes) };
  const dipoles = dipoleMatrices(basis, orbitals, singles, nuclei);
  checkTasks(tasks, energies, dipoles);

  const gradients = readGradients(log, nuclei.length);
  return {
    energies: Float64Array.from(energies),
    gradients: request.gradients.map((state) => {
      const gradient = gradients.get(state);
      if (gradient !== undefined) return gradient;
      throw new SourceError(
        'output',
        `its log has no analytic gradient of S${state}. Check the functional and template.`,
      );
    }),
    couplings: [],
    ...(request.dipoles && { dipoles: Float64Array.from(dipoles.flat(2)) }),
    wavefunction: { basis, orbitals: stored.orbitals, expansion: closedShell(setup.molecule.electrons / 2), singles },
  };
}
