// XYZ files: for each frame a count of atoms, a comment, and one line per atom in ångström.
import { fileError } from '../base/errors.ts';
import { ANGSTROM } from '../math/units.ts';
import { type Element, elementAt } from './elements.ts';
import { numberAt, readText, words } from './text.ts';

const MOST_ATOMS = 100_000;

export interface XyzFrame {
  /** The line of the atom count, from 1. */
  readonly line: number;
  readonly comment: string;
  readonly elements: readonly Element[];
  /** In bohr: x, y, z of each atom in turn. */
  readonly position: Float64Array;
  /** For each atom, the words after its position, as in extended XYZ. */
  readonly extraColumns: readonly (readonly string[])[];
}

function atomCount(text: string, file: string, line: number, first: boolean): number {
  const found = words(text);
  if (found.length !== 1 || !/^\d+$/.test(found[0])) {
    const remedy = first
      ? 'An XYZ file starts with that number, then a comment line.'
      : 'Check the number of atoms of the frame above, or remove this line.';
    throw fileError(file, line, `the number of atoms should stand here, not "${text.trim().slice(0, 40)}". ${remedy}`);
  }
  const atoms = Number(found[0]);
  if (atoms >= 1 && atoms <= MOST_ATOMS) return atoms;
  throw fileError(file, line, `the number of atoms is out of bounds. Give 1 to ${MOST_ATOMS}.`);
}

function parseFrame(lines: readonly string[], start: number, atoms: number, file: string): XyzFrame {
  const comment = (lines[start + 1] ?? '').trim();
  if (/\bProperties\s*=(?!\s*"?(species:S|Z:I):1:pos:R:3)/i.test(comment)) {
    throw fileError(file, start + 2, 'the columns are in another order. Put species first, then pos.');
  }
  const position = new Float64Array(3 * atoms);
  const elements: Element[] = [];
  const extraColumns: string[][] = [];
  for (let atom = 0; atom < atoms; atom++) {
    const line = start + atom + 3;
    const [name, ...columns] = words(lines[line - 1] ?? '');
    if (name === undefined) {
      const remedy = 'Correct the count, keep one comment line after it, and leave no blank line among the atoms.';
      throw fileError(file, line, `atom ${atom + 1} of ${atoms} is missing. ${remedy}`);
    }
    elements.push(elementAt(name, file, line));
    for (let axis = 0; axis < 3; axis++) {
      position[3 * atom + axis] = ANGSTROM * numberAt(columns[axis], file, line, `${'xyz'[axis]} of atom ${atom + 1}`);
    }
    extraColumns.push(columns.slice(3));
  }
  return { line: start + 1, comment, elements, position, extraColumns };
}

/** Every frame of decoded text; there is at least one. */
export function parseXyz(text: string, file: string): XyzFrame[] {
  const lines = text.split('\n');
  const frames: XyzFrame[] = [];
  for (let start = 0; start < lines.length; start++) {
    if (lines[start].trim() === '') continue;
    const atoms = atomCount(lines[start], file, start + 1, frames.length === 0);
    frames.push(parseFrame(lines, start, atoms, file));
    start += atoms + 1;
  }
  if (frames.length === 0) throw fileError(file, undefined, 'the file is empty. Give a geometry in XYZ format.');
  return frames;
}

export function readXyz(file: string): XyzFrame[] {
  return parseXyz(readText(file), file);
}
