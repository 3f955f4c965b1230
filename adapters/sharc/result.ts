// From QM.out to a result. Of a multiplet, QM.out lists every component; the states of the first M_S stand for all.
import { brief, range } from '../../src/base/numbers.ts';
import type { Request, Result } from '../../src/electronic/source.ts';
import { type Setup, stateCounts } from './qm-in.ts';
import { type Block, outputFault, type QmOut } from './qm-out.ts';

/** Rounding noise in what should be zero, in atomic units. */
const NOISE = 1e-10;

function checkHeader(file: QmOut, setup: Setup): void {
  if (setup.version === 3 && file.has('header')) throw outputFault('it is of version 4. Set system.version to 4.');
  const [states, asked] = [file.header('states')?.join(' '), stateCounts(setup).join(' ')];
  if (states !== undefined && states !== asked) throw outputFault(`it holds the states ${states}, not ${asked}.`);
  const charge = file.header('charges')?.[setup.multiplicity - 1] ?? setup.charge;
  if (charge !== setup.charge) throw outputFault(`it is for the charge ${charge}, not ${setup.charge}.`);
}

/** At [matrix][i][j]. */
function realMatrices(file: QmOut, block: Block, count: number, { states, multiplicity }: Setup): Float64Array {
  const size = states * multiplicity;
  const elements = file.matrices(block, count, size).flatMap(({ real, imaginary }) => {
    const at = imaginary.findIndex((part) => Math.abs(part) > NOISE);
    if (at >= 0) {
      const element = `element ${Math.floor(at / size) + 1}, ${(at % size) + 1} of the ${block}`;
      const remedy = 'Only real states, without spin-orbit coupling, are supported.';
      throw outputFault(`${element} has the imaginary part ${brief(imaginary[at])}. ${remedy}`);
    }
    return range(states).flatMap((i) => [...real.subarray(i * size, i * size + states)]);
  });
  return Float64Array.from(elements);
}

function energiesOf(hamiltonian: Float64Array, states: number): Float64Array {
  const at = hamiltonian.findIndex((element, k) => k % (states + 1) !== 0 && Math.abs(element) > NOISE);
  if (at >= 0) {
    const cause = `the Hamiltonian couples states ${Math.floor(at / states) + 1} and ${(at % states) + 1}`;
    throw outputFault(`${cause} by ${brief(hamiltonian[at])} hartree. Have the interface give adiabatic states.`);
  }
  const energies = hamiltonian.filter((_, k) => k % (states + 1) === 0);
  if (energies.every((energy) => energy === 0)) throw outputFault('the energies are all zero.');
  const fall = energies.findIndex((energy, i) => i > 0 && energy < energies[i - 1] - NOISE);
  if (fall >= 0) {
    const cause = `state ${fall + 1} lies ${brief(energies[fall - 1] - energies[fall])} hartree below state ${fall}`;
    throw outputFault(`the states are not in order of energy: ${cause}. They would be mislabelled.`);
  }
  return energies;
}

export function readResult(file: QmOut, setup: Setup, request: Request): Omit<Result, 'handle'> {
  checkHeader(file, setup);
  const { states } = setup;
  const [size, atoms] = [states * setup.multiplicity, setup.symbols.length];
  const energies = energiesOf(realMatrices(file, 'Hamiltonian', 1, setup), states);
  const vectors = (block: Block, count: number, indices: readonly number[]): Float64Array[] =>
    indices.length === 0 ? [] : indices.map(file.vectors(block, count, atoms));

  const gradients = vectors('gradients', size, request.gradients);
  const empty = gradients.findIndex((gradient) => gradient.every((component) => component === 0));
  if (empty >= 0) {
    const cause = `the gradient of state ${request.gradients[empty] + 1} is all zeros, which marks one not computed.`;
    throw outputFault(`${cause} If this is the exact minimum of a model, start slightly away from it.`);
  }
  const pairs = request.couplings.map(([i, j]) => i * size + j);
  // QM.out has the axis fastest, and a result has it slowest.
  const slopes = range(request.dipoleDerivatives ? 3 : 0).flatMap((axis) =>
    range(states * states).map((k) => 3 * (Math.floor(k / states) * size + (k % states)) + axis),
  );
  const derivatives = vectors('dipole derivatives', 3 * size * size, slopes);
  return {
    energies,
    gradients,
    couplings: vectors('couplings', size * size, pairs),
    ...(request.overlapWith !== undefined && { overlap: overlapOf(file, setup) }),
    ...(request.dipoles && { dipoles: realMatrices(file, 'dipoles', 3, setup) }),
    ...(request.dipoleDerivatives && { dipoleDerivatives: Float64Array.from(derivatives.flatMap((row) => [...row])) }),
  };
}

function overlapOf(file: QmOut, setup: Setup): Float64Array {
  const overlap = realMatrices(file, 'overlaps', 1, setup);
  if (overlap.every((element) => element === 0)) throw outputFault('the overlaps are all zero.');
  return overlap;
}
