import { Matrix } from 'ml-matrix';
import { type Basis, basisOverlap } from './basis.ts';
import { type Expansion, expansionOverlap } from './determinants.ts';
import { type Singles, singlesOverlap } from './singles.ts';

/** The states at one geometry. It is plain data, which JSON keeps exactly. */
export interface Wavefunction {
  readonly basis: Basis;
  /** The core, then the other orbitals that determinants use, at [orbital][basis function]. */
  readonly orbitals: number[][];
  readonly expansion: Expansion | Singles;
}

/** ⟨I of `bra`|J of `ket`⟩ at [I][J], with the movement of the basis and of the cores. */
export function stateOverlap(bra: Wavefunction, ket: Wavefunction): Float64Array {
  const orbitalOverlap = new Matrix(bra.orbitals)
    .mmul(basisOverlap(bra.basis, ket.basis))
    .mmul(new Matrix(ket.orbitals).transpose());
  const [left, right] = [bra.expansion, ket.expansion];
  if ('amplitudes' in left && 'amplitudes' in right) return singlesOverlap(left, right, orbitalOverlap);
  if ('core' in left && 'core' in right) return expansionOverlap(left, right, orbitalOverlap.to2DArray());
  throw new Error('cannot overlap single excitations and a list of determinants');
}
