import { Matrix } from 'ml-matrix';
import { type Basis, basisOverlap } from './basis.ts';
import { type Expansion, expansionOverlap } from './determinants.ts';

/** The states at one geometry. It is plain data, which JSON keeps exactly. */
export interface Wavefunction {
  readonly basis: Basis;
  /** The core, then the other orbitals that determinants use, at [orbital][basis function]. */
  readonly orbitals: number[][];
  readonly expansion: Expansion;
}

/** ⟨I of `bra`|J of `ket`⟩ at [I][J], with the movement of the basis and of the cores. */
export function stateOverlap(bra: Wavefunction, ket: Wavefunction): Float64Array {
  const orbitalOverlap = new Matrix(bra.orbitals)
    .mmul(basisOverlap(bra.basis, ket.basis))
    .mmul(new Matrix(ket.orbitals).transpose());
  return expansionOverlap(bra.expansion, ket.expansion, orbitalOverlap.to2DArray());
}
