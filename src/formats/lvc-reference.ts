// SHARC's V0.txt: the geometry and normal modes of the reference potential of an LVC model.
import { brief, range } from '../base/numbers.ts';
import { dot } from '../math/symmetric.ts';
import { DALTON } from '../math/units.ts';
import { findElement } from './elements.ts';
import { headingOf, LvcLines } from './lvc-lines.ts';
import { readText } from './text.ts';

const MOST_ATOMS = 1000;
/** Modes are often copied from outputs with two decimals. */
const NORM_TOLERANCE = 0.05;

/** In atomic units. */
export interface LvcReference {
  readonly symbols: readonly string[];
  /** One for each atom. */
  readonly masses: readonly number[];
  readonly geometry: readonly number[];
  /** All 3N of them; those of rigid or removed modes are zero. */
  readonly frequencies: readonly number[];
  /** Mass-weighted, at [mode][coordinate]. */
  readonly modes: readonly (readonly number[])[];
}

function expectHeading(lines: LvcLines, heading: string): void {
  const found = lines.text(`the heading "${heading}"`);
  if (headingOf(found) === headingOf(heading)) return;
  throw lines.fault(`"${heading}" should stand here, not "${found.slice(0, 40)}". Give a V0.txt as SHARC writes it.`);
}

function readAtom(lines: LvcLines): { symbol: string; position: number[]; mass: number } {
  const [name, , ...rest] = lines.words(6, 'an atom (symbol, Z, x, y, z, mass) or else the heading "Frequencies"');
  const element = findElement(name);
  if (!element) throw lines.fault(`"${name.slice(0, 40)}" is not an element. Write its symbol.`);
  const [x, y, z, mass] = rest.map((word) => lines.number(word, 'a coordinate or mass'));
  if (!(mass > 0)) throw lines.fault('the mass is not above zero. Give it in dalton.');
  return { symbol: element.symbol, position: [x, y, z], mass: mass * DALTON };
}

export function parseLvcReference(text: string, file: string): LvcReference {
  const lines = new LvcLines(text, file);
  expectHeading(lines, 'Geometry');
  const atoms = [readAtom(lines)];
  while (headingOf(lines.peek()) !== 'frequencies') {
    if (atoms.push(readAtom(lines)) > MOST_ATOMS) throw lines.fault(`the limit is ${MOST_ATOMS} atoms. Use fewer.`);
  }
  expectHeading(lines, 'Frequencies');
  const size = 3 * atoms.length;
  const frequencies = lines.numbers(size, 'the row of frequencies');
  const odd = frequencies.findIndex((frequency) => frequency < 0 || frequency > 1);
  if (odd >= 0) {
    throw lines.fault(
      `mode ${odd + 1} has the frequency ${frequencies[odd]}. Give real frequencies in hartree, and zero to leave a mode out.`,
    );
  }
  if (!frequencies.some((frequency) => frequency > 0)) throw lines.fault('every frequency is zero. Keep one mode.');
  expectHeading(lines, 'Mass-weighted normal modes');
  const rows = range(size).map((row) => lines.numbers(size, `row ${row + 1} of the normal modes`));
  const modes = range(size).map((mode) => rows.map((row) => row[mode]));
  for (const [k, mode] of modes.entries()) {
    const norm = Math.sqrt(dot(mode, mode));
    if (frequencies[k] === 0 || Math.abs(norm - 1) <= NORM_TOLERANCE) continue;
    throw lines.fault(
      `column ${k + 1} of the normal modes has the length ${brief(norm)}, not 1. Give mass-weighted modes in columns, or set its frequency to zero.`,
    );
  }
  if (lines.peek() !== undefined) {
    lines.text('its end');
    throw lines.fault(`the normal modes of ${atoms.length} atoms end above this line. Remove it, or check the atoms.`);
  }
  return {
    symbols: atoms.map(({ symbol }) => symbol),
    masses: atoms.map(({ mass }) => mass),
    geometry: atoms.flatMap(({ position }) => position),
    frequencies,
    modes,
  };
}

export function readLvcReference(file: string): LvcReference {
  return parseLvcReference(readText(file), file);
}
