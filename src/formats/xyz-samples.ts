// The frames of an XYZ file as initial conditions. No unit of velocity is ever assumed.
import { fileError } from '../base/errors.ts';
import { ANGSTROM, DALTON, ELECTRONVOLT, FEMTOSECOND } from '../math/units.ts';
import { requireKnownVersion, type Sample } from './samples.ts';
import { numberAt } from './text.ts';
import { parseXyz, type XyzFrame } from './xyz.ts';

export const VELOCITY_UNITS = {
  au: 1,
  'angstrom/fs': ANGSTROM / FEMTOSECOND,
  'angstrom/ps': ANGSTROM / FEMTOSECOND / 1000,
  'bohr/fs': 1 / FEMTOSECOND,
  'nm/ps': ANGSTROM / FEMTOSECOND / 100,
  // ASE counts in ångström, electronvolt and dalton, from which its unit of time follows.
  ase: Math.sqrt(ELECTRONVOLT / DALTON),
};

export type VelocityUnit = keyof typeof VELOCITY_UNITS;

/** The columns that may hold the motion, each with its unit if its name fixes that. */
const MOTIONS: readonly (readonly [string, VelocityUnit?])[] = [
  ['velocity_angstrom_per_fs', 'angstrom/fs'],
  ['momenta', 'ase'],
  ['velocities'],
  ['velocity'],
  ['velo'],
  ['vel'],
];

function valueIn(comment: string, key: string): string | undefined {
  return new RegExp(String.raw`(?:^|\s)${key}\s*=\s*"?([^\s"]+)`, 'i').exec(comment)?.[1];
}

/** Where each column after the position starts. Without `Properties`, any such columns are the velocity. */
function columnsOf({ comment, extraColumns, line }: XyzFrame, file: string): Map<string, number> {
  const fields = valueIn(comment, 'Properties')?.toLowerCase().split(':').slice(6);
  const declared = fields ?? (extraColumns.some((row) => row.length > 0) ? ['velocity', 'r', '3'] : []);
  const starts = new Map<string, number>();
  let width = 0;
  for (let k = 0; k < declared.length; k += 3) {
    starts.set(declared[k], width);
    width += Number(declared[k + 2]);
  }
  if (!Number.isInteger(width)) throw fileError(file, line + 1, 'Properties should list name:type:count. Correct it.');
  const atom = extraColumns.findIndex((row) => row.length !== width);
  if (atom < 0) return starts;
  const cause = `${extraColumns[atom].length} columns follow the position, where ${width} belong.`;
  const remedy = fields ? 'Is the file whole?' : 'Give three of velocity, or name the columns with Properties=.';
  throw fileError(file, line + 2 + atom, `${cause} ${remedy}`);
}

function sampleOf(frame: XyzFrame, file: string, stated: VelocityUnit | undefined): Sample {
  const { line, comment, elements, position, extraColumns } = frame;
  requireKnownVersion(valueIn(comment, 'quasidyn_samples'), file, line + 1);
  const columns = columnsOf(frame, file);
  const read = (name: string, atom: number, offset = 0): number =>
    numberAt(
      extraColumns[atom][(columns.get(name) ?? 0) + offset],
      file,
      line + 2 + atom,
      `${name} of atom ${atom + 1}`,
    );
  const [motion, fixed] = MOTIONS.find(([name]) => columns.has(name)) ?? [];
  const isMomentum = motion === 'momenta';
  const atoms = elements.map((element, atom) => {
    // ASE writes masses only where they are not the element's own.
    const implied = isMomentum ? element.mass : undefined;
    return { element, line: line + 2 + atom, mass: columns.has('masses') ? DALTON * read('masses', atom) : implied };
  });
  const state = valueIn(comment, 'state');
  const sample = { line, atoms, position, states: () => (state ? [state] : []), hasSelection: state !== undefined };
  if (motion === undefined) {
    if (stated === undefined) return sample;
    throw fileError(file, line + 1, 'this frame has no velocities. Add them, or remove velocityUnit from the job.');
  }
  const unit = fixed ?? stated;
  if (unit === undefined) {
    const remedy = `Set velocityUnit beside the file in the job, to one of: ${Object.keys(VELOCITY_UNITS).join(', ')}.`;
    throw fileError(file, line + 2, `the file does not say in what unit its velocities are. ${remedy}`);
  }
  if (stated !== undefined && stated !== unit) {
    throw fileError(
      file,
      line + 1,
      `the unit of ${motion} is ${unit}, not ${stated}. Remove velocityUnit from the job.`,
    );
  }
  const values = position.map((_, c) => VELOCITY_UNITS[unit] * read(motion, Math.floor(c / 3), c % 3));
  return isMomentum ? { ...sample, momentum: values.map((value) => value * DALTON) } : { ...sample, velocity: values };
}

export function parseXyzSamples(text: string, file: string, unit?: VelocityUnit): Sample[] {
  return parseXyz(text, file).map((frame) => sampleOf(frame, file, unit));
}
