import type { Coordinates } from '../electronic/matter.ts';
import type { Store } from '../electronic/store.ts';
import { kernels } from '../math/kernels.ts';
import type { Random } from '../math/random.ts';
import { Thermostat } from './thermostat.ts';

/** Classical nuclei, moved by velocity Verlet. Shared harmonic wells are not in `force`: they are followed exactly. */
export class Nuclei {
  readonly size: number;
  readonly position: Float64Array;
  readonly momentum: Float64Array;
  readonly force: Float64Array;
  readonly inverseMasses: Float64Array;
  private readonly wells: HarmonicWells | undefined;
  private readonly thermostat: Thermostat | undefined;

  constructor({ masses, frequencies, friction }: Coordinates, store: Store, random: Random) {
    this.size = masses.length;
    this.position = store.floats('position', this.size);
    this.momentum = store.floats('momentum', this.size);
    this.force = store.floats('force', this.size);
    this.inverseMasses = store.workspace.copyOf(masses.map((mass) => 1 / mass));
    this.wells = frequencies && new HarmonicWells(masses, frequencies, store);
    this.thermostat = friction && new Thermostat(friction, masses, random);
  }

  /** Opens a step of `dt`: half a kick, then the whole drift. */
  kickAndDrift(dt: number): void {
    this.thermostat?.act(this.momentum, 0.5 * dt);
    const q = this.position.byteOffset;
    const p = this.momentum.byteOffset;
    const force = this.force.byteOffset;
    if (this.wells) kernels.kickAndRotate(q, p, force, this.wells.rotation(dt).byteOffset, dt, this.size);
    else kernels.kickAndDrift(q, p, force, this.inverseMasses.byteOffset, dt, this.size);
  }

  /** Closes a step of `dt` with half a kick from the new force. */
  kick(dt: number): void {
    kernels.addScaled(this.momentum.byteOffset, this.force.byteOffset, 0.5 * dt, this.size);
    this.thermostat?.act(this.momentum, 0.5 * dt);
  }

  /** momentum += amount · direction */
  push(direction: Float64Array, amount: number): void {
    kernels.addScaled(this.momentum.byteOffset, direction.byteOffset, amount, this.size);
  }

  /** Σ a b / m, for arrays from the store. */
  inverseMassProduct(a: Float64Array, b: Float64Array): number {
    return kernels.weightedProduct(a.byteOffset, b.byteOffset, this.inverseMasses.byteOffset, this.size);
  }

  kineticEnergy(): number {
    return 0.5 * this.inverseMassProduct(this.momentum, this.momentum);
  }

  /** Kinetic energy, and that of the harmonic wells. */
  energy(): number {
    if (!this.wells) return this.kineticEnergy();
    const { stiffness } = this.wells;
    const q = this.position.byteOffset;
    return this.kineticEnergy() + 0.5 * kernels.weightedProduct(q, q, stiffness.byteOffset, this.size);
  }
}

class HarmonicWells {
  readonly stiffness: Float64Array;
  private readonly masses: Float64Array;
  private readonly frequencies: Float64Array;
  private readonly table: Float64Array;
  private tabulatedStep = Number.NaN;

  constructor(masses: Float64Array, frequencies: Float64Array, store: Store) {
    this.masses = masses;
    this.frequencies = frequencies;
    this.stiffness = store.workspace.copyOf(masses.map((mass, k) => mass * frequencies[k] ** 2));
    this.table = store.scratch(6 * Math.ceil(masses.length / 2));
  }

  /** The coefficients of the motion over `dt`, laid out for `kickAndRotate`. */
  rotation(dt: number): Float64Array {
    if (dt !== this.tabulatedStep) this.tabulate(dt);
    return this.table;
  }

  private tabulate(dt: number): void {
    this.tabulatedStep = dt;
    for (let k = 0; k < this.masses.length; k++) {
      const impedance = this.masses[k] * this.frequencies[k];
      const sine = Math.sin(this.frequencies[k] * dt);
      const at = 6 * (k >> 1) + (k & 1);
      this.table[at] = Math.cos(this.frequencies[k] * dt);
      this.table[at + 2] = impedance === 0 ? dt / this.masses[k] : sine / impedance;
      this.table[at + 4] = impedance * sine;
    }
  }
}
