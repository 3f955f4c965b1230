// What can be read from a method besides populations: the contract between methods and observables.

/** What a method measures besides populations, such as the size of its weights. Their means go to `observables.csv`. */
export interface Gauges {
  readonly names: readonly string[];
  /** Finds them from what a trajectory shows anyway, in place of `Trajectory.gauge`. */
  read?(snapshot: Snapshot, out: Float64Array): void;
  /** Draws conclusions from the means, by adding or replacing columns, by warning, and by dating the onset of noise. */
  conclude?(
    found: {
      series: Record<string, { mean: Float64Array; error: Float64Array }>;
      warnings: string[];
      noiseFrom?: number;
    },
    run: { readonly times: Float64Array; readonly unit: string; readonly trajectories: Float64Array },
  ): void;
}

export type Variable = 'position' | 'momentum';
export type Reading = Variable | 'coherences' | 'correlations';

/** The distribution of one coordinate or momentum: on one state of `basis`, or summed over them. */
export interface Marginal {
  readonly variable: Variable;
  readonly coordinate: number;
  readonly basis: number;
  readonly state?: number;
}

export type Visit = (low: number, high: number, probability: number) => void;

/** A trajectory or a solver's state at one time, as observables see it. */
export interface Snapshot {
  /** Only a trajectory has one. */
  readonly position?: Float64Array;
  /** See `TrajectoryContext.notes`. */
  readonly notes?: Float64Array;
  /** For a ring polymer, whose `position` is only the centroid: a function of position is its mean over these. */
  readonly beads?: readonly Snapshot[];
  gauge?(out: Float64Array): void;
  populations(basis: number): Float64Array;
  /** At [i][j][re, im]. */
  densityMatrix(basis: number): Float64Array;
  /** See `Trajectory.evolved`. */
  evolved?(operator: Float64Array): Float64Array | undefined;
  /** Visits intervals, each with the probability that is spread evenly over it. A trajectory is one of no width. */
  spread(marginal: Marginal, visit: Visit): void;
  /** The `spread` of the position within each strip of momenta between two rising `edges`. Strips count from 0. */
  phaseSpace?(position: Marginal, edges: readonly number[], visitor: (strip: number) => Visit): void;
}

/** Fills a record of `cells` numbers from the snapshots at the output times. */
export interface Observer {
  readonly cells: number;
  read(output: number, snapshot: Snapshot, record: Float64Array): void;
}

export const everyReading = (): readonly Reading[] => ['position', 'momentum', 'coherences'];
