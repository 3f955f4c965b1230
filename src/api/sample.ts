// Initial conditions, written to a file from which a job can start.
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { brief, range } from '../base/numbers.ts';
import type { System } from '../electronic/frame.ts';
import type { Coordinates } from '../electronic/matter.ts';
import { formatXyzFrame } from '../formats/extended-xyz.ts';
import { readMoldenFrequencies } from '../formats/molden-frequencies.ts';
import { formatSampleTable } from '../formats/sample-table.ts';
import { SAMPLES_VERSION } from '../formats/samples.ts';
import { buildNuclei } from '../job/initial.ts';
import { buildSystem } from '../job/system.ts';
import { ELECTRONVOLT, WAVENUMBER } from '../math/units.ts';
import { count, flag, list, quantity } from '../options/fields.ts';
import { replaceFile } from '../run/storage/files.ts';
import { computeExcitations, drawPoint, type Excitations, type PhasePoint } from '../sampling/excitations.ts';
import { massesOfFile, perCoordinate } from '../sampling/molden-modes.ts';
import * as molecule from '../sampling/molecule.ts';
import { selectTransitions, type Transition, transitionsOf } from '../sampling/selection.ts';
import { MEAN_ENERGY } from '../sampling/thermal.ts';
import { type Job, type JobOptions, withJob } from './open-job.ts';
import { namingOptions, type Quantity, readOptions, requireWritable, workersOption } from './stage.ts';

/** Samples times coordinates. It keeps a file below the size that we read. */
const MOST_NUMBERS = 3e6;
/** Transitions weaker than this are the rounding error of forbidden ones. */
const DARK = 1e-10;

interface Drawing {
  readonly count: number;
  /** The file to write. Without it, none is. */
  readonly out?: string;
  readonly seed?: number;
}

export interface MoldenSampleOptions extends Drawing {
  /** By default 0 K. */
  readonly temperature?: Quantity;
  readonly cutoff?: Quantity;
  /** The classical distribution, in place of Wigner's. */
  readonly boltzmann?: boolean;
  /** One for each atom: those to sample with, and those with which the file was computed. */
  readonly masses?: readonly Quantity[];
  readonly fileMasses?: readonly Quantity[];
}

/** In atomic units. */
export interface Start extends PhasePoint {
  /** Its number among those drawn, from 0. */
  readonly sample: number;
  /** These are set if it was chosen by an energy window. */
  readonly state?: string;
  readonly energy?: number;
  readonly strength?: number;
}

export interface MoldenSamples {
  /** Of the modes used, in hartree. */
  readonly zeroPointEnergy: number;
  /** Wavenumbers are in cm⁻¹, and negative if imaginary. */
  readonly modesUsed: readonly { mode: number; wavenumber: number }[];
  readonly modesLeftOut: readonly { mode: number; wavenumber: number; reason: 'rigid' | 'imaginary' | 'soft' }[];
  readonly normalisation: 'cartesian' | 'mass-weighted';
  /** The largest overlap of a mode with another or with a translation, before any repair. */
  readonly orthogonalityDefect: number;
  readonly warnings: readonly string[];
  readonly starts: readonly Start[];
}

export interface JobSampleOptions extends Drawing, JobOptions {
  /** The lowest and the highest excitation energy. With it, each start gets a state. */
  readonly window?: readonly Quantity[];
  readonly workers?: number;
  readonly onProgress?: (fraction: number) => void;
}

export interface JobSamples {
  /** With a window: for each state, how many of its transitions lie in it, and how many were accepted. */
  readonly states?: Readonly<Record<string, { inWindow: number; accepted: number }>>;
  readonly warnings: readonly string[];
  readonly starts: readonly Start[];
}

const drawing = {
  count: count('How many samples to draw.', 1, 1e6),
  seed: count('It fixes every draw.', 0, Number.MAX_SAFE_INTEGER).optional(),
};

const moldenOptions = z.object({
  ...drawing,
  ...molecule.modeOptions,
  temperature: quantity('temperature', 'As in 300 K.', 'non-negative').default(0),
  boltzmann: flag("The classical distribution, in place of Wigner's.").default(false),
  masses: molecule.atomMasses('The mass of each atom.'),
});

const jobOptions = z.object({
  ...drawing,
  workers: workersOption,
  window: list(quantity('energy', 'An excitation energy.', 'non-negative'), 2, 2)
    .refine(([low, high]) => low < high, { error: 'the lower energy comes first. Give two, as in "4 eV" "5 eV".' })
    .optional(),
});

function draw(nuclei: Parameters<typeof drawPoint>[0], samples: number, seed: number): Start[] {
  const most = Math.min(Math.floor(MOST_NUMBERS / nuclei.centre.length), nuclei.count ?? Infinity);
  if (samples > most) throw new InputError(`count: at most ${most} samples can be drawn here. Ask for fewer.`);
  return range(samples).map((sample) => ({ sample, ...drawPoint(nuclei, seed, sample) }));
}

function writeStarts(file: string, starts: readonly Start[], { symbols, masses }: Coordinates): void {
  const frame = (atoms: readonly string[], { sample, position, momentum, state, energy = 0, strength = 0 }: Start) => {
    const velocity = momentum.map((value, c) => value / masses[c]);
    const values = {
      quasidyn_samples: SAMPLES_VERSION,
      sample,
      kinetic_energy_hartree: velocity.reduce((sum, value, c) => sum + 0.5 * value * momentum[c], 0),
      ...(state && { state, excitation_energy_hartree: energy, oscillator_strength: strength }),
    };
    return formatXyzFrame({ symbols: atoms, position, velocity, masses, values });
  };
  replaceFile(file, symbols ? starts.map((start) => frame(symbols, start)).join('') : formatSampleTable(starts));
}

/** Draws from the harmonic modes of a Molden file, in its own orientation. */
export function sampleMolden(file: string, options: MoldenSampleOptions): MoldenSamples {
  const { count, seed = 1, temperature, boltzmann, masses: given, ...choices } = readOptions(moldenOptions, options);
  if (options.out !== undefined) requireWritable(options.out, [file]);
  const molden = readMoldenFrequencies(file);
  const modes = namingOptions(() => {
    molecule.requireEarthlyTemperature(temperature, ['temperature']);
    molecule.requireMassOfEach(given, molden.atoms.length, ['masses']);
    molecule.requireMassOfEach(choices.fileMasses, molden.atoms.length, ['fileMasses']);
    const stated = given ?? choices.fileMasses;
    const masses = stated ? perCoordinate(stated) : massesOfFile(molden);
    const symbols = molden.atoms.map(({ element }) => element.symbol);
    return molecule.modesOfMolecule(molden, choices, { symbols, masses }, []);
  });
  const meanEnergy = (frequency: number): number =>
    MEAN_ENERGY[boltzmann ? 'boltzmann' : 'wigner'](frequency, temperature);
  const starts = draw(molecule.vibratingMolecule(modes, meanEnergy), count, seed);
  if (options.out !== undefined) writeStarts(options.out, starts, modes);
  const describe = ({ number, frequency }: { number: number; frequency: number }) => ({
    mode: number,
    wavenumber: Number((frequency / WAVENUMBER).toFixed(6)),
  });
  return {
    zeroPointEnergy: modes.used.reduce((sum, { frequency }) => sum + 0.5 * frequency, 0),
    modesUsed: modes.used.map(describe),
    modesLeftOut: modes.leftOut.map((mode) => ({ ...describe(mode), reason: mode.reason })),
    normalisation: modes.normalisation,
    orthogonalityDefect: modes.defect,
    warnings: modes.warnings,
    starts,
  };
}

function select(
  drawn: readonly Start[],
  excitations: readonly (Excitations | Error)[],
  [low, high]: readonly number[],
  { bases, eigenbasis }: System,
  seed: number,
): JobSamples {
  const { labels } = bases[eigenbasis];
  const failed = excitations.flatMap((found, sample) => (found instanceof Error ? [{ sample, error: found }] : []));
  if (failed.length === drawn.length) throw failed[0].error;
  const transitions = transitionsOf(excitations);
  const inWindow = transitions.filter(({ energy }) => energy >= low && energy <= high);
  const accepted = selectTransitions(
    inWindow.filter(({ strength }) => strength > DARK),
    seed,
  );
  if (accepted.length === 0) {
    const energies = Float64Array.from(transitions, ({ energy }) => energy / ELECTRONVOLT).sort();
    const span = (from: number, to: number): string => `from ${brief(from, 4)} to ${brief(to, 4)} eV`;
    throw new Error(
      `No ${inWindow.length > 0 ? 'allowed ' : ''}transition lies in the window ${span(low / ELECTRONVOLT, high / ELECTRONVOLT)}. ` +
        `Those computed run ${span(energies[0] ?? 0, energies.at(-1) ?? 0)}. Move the window, or compute more states.`,
    );
  }
  const warnings: string[] = [];
  if (failed.length > 0) {
    const numbers = failed.map(({ sample }) => sample).join(', ');
    warnings.push(
      `Failed calculations were left out, which may bias the rest: samples ${numbers}. The first: ${failed[0].error.message}`,
    );
  }
  if (labels.length > 2 && inWindow.some(({ state }) => state === labels.length - 1)) {
    warnings.push(`The highest state computed, ${labels.at(-1)}, reaches the window, so higher ones may too.`);
  }
  const tally = (among: readonly Transition[], state: number): number => among.filter((t) => t.state === state).length;
  const states = range(labels.length)
    .map((state) => [labels[state], { inWindow: tally(inWindow, state), accepted: tally(accepted, state) }] as const)
    .filter(([, counts]) => counts.inWindow > 0);
  const starts = accepted.map((transition) => ({
    ...drawn[transition.sample],
    ...transition,
    state: labels[transition.state],
  }));
  return { states: Object.fromEntries(states), warnings, starts };
}

/** Draws from a job's `initial.nuclei`. With a window, it keeps the samples that absorb there, each with its state. */
export async function sampleJob(given: Job, options: JobSampleOptions): Promise<JobSamples> {
  const { count, seed: ownSeed, window, workers } = readOptions(jobOptions, options);
  const { out, onProgress } = options;
  return withJob(given, { ...options, workers }, async ({ job, matter }) => {
    if (!job.initial) throw new InputError('this key is missing. Add it, with the nuclei to sample.', ['initial']);
    if (out !== undefined) requireWritable(out, [given, ...job.context.inputFiles]);
    const system = buildSystem(job, matter);
    const { initial, seed: jobSeed } = job;
    // The states of a file of samples are about to be chosen afresh.
    const state = initial.nuclei.samples ? system.bases[0].labels[0] : initial.state;
    const nuclei = buildNuclei({ initial: { ...initial, state } }, system);
    const seed = ownSeed ?? jobSeed;
    const drawn = draw(nuclei, count, seed);
    const positions = drawn.map(({ position }) => position);
    const found = window
      ? select(
          drawn,
          await computeExcitations(system, nuclei.centre, positions, { workers, onProgress }),
          window,
          system,
          seed,
        )
      : { starts: drawn, warnings: [] };
    if (out !== undefined) writeStarts(out, found.starts, matter.coordinates);
    return { ...found, warnings: [...job.context.warnings, ...(nuclei.warnings ?? []), ...found.warnings] };
  });
}
