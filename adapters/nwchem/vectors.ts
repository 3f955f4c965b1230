// The binary files of NWChem: orbitals, and the amplitudes of excited states.
import { messageOf, SourceError } from '../../src/base/errors.ts';
import { range } from '../../src/base/numbers.ts';
import { doublesOf, fortranRecords, integerOf } from '../../src/formats/fortran-records.ts';

export const ORBITAL_FILE = 'job.movecs';
export const AMPLITUDE_FILE = 'job.civecs_singlet';

function parsed<Content>(name: string, bytes: Buffer, parse: (records: Buffer[]) => Content): Content {
  try {
    return parse(fortranRecords(bytes));
  } catch (error) {
    if (error instanceof SourceError) throw error;
    throw new SourceError('output', `${name} cannot be read: ${messageOf(error)}.`);
  }
}

export interface Orbitals {
  readonly occupations: number[];
  /** At [orbital][basis function]. There are fewer orbitals than functions if the basis is nearly dependent. */
  readonly orbitals: number[][];
}

export function readOrbitals(bytes: Buffer): Orbitals {
  return parsed(ORBITAL_FILE, bytes, (records) => {
    if (integerOf(records[6]) !== 1)
      throw new SourceError('input', 'its orbitals are unrestricted. Use a closed shell.');
    const [functions, count] = [integerOf(records[7]), integerOf(records[8])];
    if (count > records.length - 11) throw new Error('it lacks orbitals');
    return {
      occupations: doublesOf(records[9], functions).slice(0, count),
      orbitals: records.slice(11, 11 + count).map((record) => doublesOf(record, functions)),
    };
  });
}

export interface Root {
  readonly excitation: number;
  /** At [occupied][virtual], with zeros for frozen orbitals. */
  readonly amplitudes: number[][];
}

export function readRoots(bytes: Buffer): Root[] {
  return parsed(AMPLITUDE_FILE, bytes, (records) => {
    if (integerOf(records[0]) === 0) {
      throw new SourceError('input', 'it did not use the Tamm-Dancoff approximation. Keep "cis" in the template.');
    }
    const roots = integerOf(records[2]);
    if (records.length !== 9 + 3 * roots) throw new Error(`it does not hold ${roots} roots`);
    const [occupied, orbitals, frozenCore, frozenVirtual] = records.slice(3, 7).map((record) => integerOf(record, 2));
    const width = orbitals - occupied - frozenVirtual;
    return range(roots).map((root) => {
      const active = doublesOf(records[11 + 3 * root], (occupied - frozenCore) * width);
      const amplitude = (i: number, a: number) =>
        i < frozenCore || a >= width ? 0 : active[(i - frozenCore) * width + a];
      return {
        excitation: doublesOf(records[9 + 3 * root], 1)[0],
        amplitudes: range(occupied).map((i) => range(orbitals - occupied).map((a) => amplitude(i, a))),
      };
    });
  });
}
