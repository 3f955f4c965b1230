// SHARC's LVC.template. The file counts from 1; what is read counts from 0. Energies are in hartree.
import { suggest } from '../base/nearest.ts';
import { range } from '../base/numbers.ts';
import { headingOf, LvcLines } from './lvc-lines.ts';
import { words } from './text.ts';

const MOST_STATES = 1024;
const MOST_ROWS = 1e7;

/** `value` times the product of `modes` (none, one or two), in the element `states` and in its mirror image. */
export interface LvcTerm {
  readonly multiplicity: number;
  readonly states: readonly [number, number];
  readonly modes: readonly number[];
  readonly value: number;
}

/** At [i][j], over every spin component: the multiplicity runs slowest, then M_S upwards, then the root. */
export interface ComplexMatrix {
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
}

/** Adds (real + i imaginary) Q_mode to the element `states` of spin components, and its conjugate to the mirror image. */
export interface SpinOrbitSlope {
  readonly states: readonly [number, number];
  readonly mode: number;
  readonly real: number;
  readonly imaginary: number;
}

export interface LvcTemplate {
  /** The number of singlets, doublets, triplets and so on. */
  readonly states: readonly number[];
  /** The number of states when every spin component counts. */
  readonly components: number;
  /** One for each multiplicity. */
  readonly charges: readonly number[] | undefined;
  readonly terms: readonly LvcTerm[];
  readonly spinOrbit: { readonly constant: ComplexMatrix; readonly linear: readonly SpinOrbitSlope[] };
  /** Along x, y and z. Undefined if the file has none. */
  readonly dipoles: readonly ComplexMatrix[] | undefined;
  /** Whether it has a multipole fit, which acts only with point charges. */
  readonly multipoles: boolean;
}

/**
 * How many states and modes a row of each section names. Where `mirrored`, an element may be listed in both orders and
 * counts once; elsewhere the versions of SHARC disagree on what a repeat means.
 */
const TERMS: Record<string, { states: number; modes: number; mirrored?: boolean }> = {
  epsilon: { states: 1, modes: 0 },
  eta: { states: 2, modes: 0, mirrored: true },
  kappa: { states: 1, modes: 1 },
  lambda: { states: 2, modes: 1 },
  gamma: { states: 2, modes: 2, mirrored: true },
};
const MATRICES = ['soc', 'dmx', 'dmy', 'dmz'];
const MULTIPOLES = 'multipolar density fit';
const SECTIONS = [...Object.keys(TERMS), 'lambda_soc', ...MATRICES.flatMap((name) => [`${name} r`, `${name} i`])];

function rowCount(lines: LvcLines, name: string): number {
  const meaning = `the number of rows of ${name}`;
  return lines.whole(lines.words(1, meaning)[0], meaning, 0, MOST_ROWS);
}

function readTerms(lines: LvcLines, name: string, counts: readonly number[], modeCount: number): LvcTerm[] {
  const shape = TERMS[name];
  const seen = new Map<string, { line: number; term: LvcTerm }>();
  for (let row = 1, rows = rowCount(lines, name); row <= rows; row++) {
    const [first, ...rest] = lines.words(2 + shape.states + shape.modes, `row ${row} of the ${rows} of ${name}`);
    const multiplicity = lines.whole(first, 'the multiplicity', 1, counts.length);
    const roots = counts[multiplicity - 1];
    if (roots === 0) throw lines.fault(`the file counts no states of multiplicity ${first}. Check its second line.`);
    const [i, j = i] = rest.splice(0, shape.states).map((word) => lines.whole(word, 'the state', 1, roots) - 1);
    const modes = rest.splice(0, shape.modes).map((word) => lines.whole(word, 'the mode', 1, modeCount) - 1);
    const term: LvcTerm = { multiplicity, states: [i, j], modes, value: lines.number(rest[0], 'the value') };
    const identity = [multiplicity, Math.min(i, j), Math.max(i, j), ...modes].join();
    const earlier = seen.get(identity);
    if (!earlier) seen.set(identity, { line: lines.line, term });
    else if (!(shape.mirrored && earlier.term.states[0] !== i && earlier.term.value === term.value))
      throw lines.fault(`this term is also on line ${earlier.line}. Write it once, with its whole value.`);
  }
  return [...seen.values()].map(({ term }) => term);
}

function readSlopes(lines: LvcLines, components: number, modeCount: number): SpinOrbitSlope[] {
  const slopes: SpinOrbitSlope[] = [];
  for (let row = 1, rows = rowCount(lines, 'lambda_soc'); row <= rows; row++) {
    const [a, b, mode, part, written] = lines.words(5, `row ${row} of the ${rows} of lambda_soc`);
    if (!/^[ri]$/i.test(part)) throw lines.fault('the fourth entry marks the real or imaginary part. Write R or I.');
    const [i, j] = [a, b].map((word) => lines.whole(word, 'the state', 1, components) - 1);
    const value = lines.number(written, 'the value');
    const [real, imaginary] = /i/i.test(part) ? [0, value] : [value, 0];
    slopes.push({ states: [i, j], mode: lines.whole(mode, 'the mode', 1, modeCount) - 1, real, imaginary });
  }
  return slopes;
}

/** The path of V0.txt, as the first line gives it. */
export function referencePathIn(text: string, file: string): string {
  return new LvcLines(text, file).text('the path of V0.txt').replace(/^(["'])(.*)\1$/, '$2');
}

function readHead(lines: LvcLines): Pick<LvcTemplate, 'states' | 'components' | 'charges'> {
  lines.text('the path of V0.txt');
  const states = words(lines.text('the numbers of states')).map((word) =>
    lines.whole(word, 'the number of states of a multiplicity', 0, MOST_STATES),
  );
  const components = states.reduce((sum, roots, k) => sum + roots * (k + 1), 0);
  if (components < 1 || components > MOST_STATES)
    throw lines.fault(`this makes ${components} states, counting spin components. Give 1 to ${MOST_STATES}.`);
  const charges = /^charges?\b/i.test(lines.peek() ?? '') ? words(lines.text('the charges')).slice(1) : undefined;
  return { states, components, charges: charges?.map((word) => lines.whole(word, 'a charge', -1000, 1000)) };
}

/** `modeCount` is 3N, from V0.txt. */
export function parseLvcTemplate(text: string, file: string, modeCount: number): LvcTemplate {
  const lines = new LvcLines(text, file);
  const head = readHead(lines);
  const n = head.components;
  const matrices = MATRICES.map(() => ({ real: new Float64Array(n * n), imaginary: new Float64Array(n * n) }));
  const terms: LvcTerm[][] = [];
  let linear: SpinOrbitSlope[] = [];
  const seen = new Map<string, number>();
  while (lines.peek() !== undefined) {
    const written = lines.text('a heading');
    const heading = headingOf(written).replace(/^(soc|dm[xyz])$/, '$1 r');
    const name = heading.startsWith(MULTIPOLES) ? MULTIPOLES : heading;
    if (seen.has(name)) throw lines.fault(`this section also begins on line ${seen.get(name)}. Join the two.`);
    seen.set(name, lines.line);
    if (name === MULTIPOLES) for (let row = rowCount(lines, name); row > 0; row--) lines.text('the end of the fit');
    else if (!SECTIONS.includes(name)) {
      const remedy = /^[-+.\d]/.test(name) ? 'Check the count of the section above.' : suggest(name, SECTIONS);
      throw lines.fault(`a heading should stand here, not "${written.slice(0, 40)}". ${remedy}`);
    } else if (name === 'lambda_soc') linear = readSlopes(lines, n, modeCount);
    else if (name in TERMS) terms.push(readTerms(lines, name, head.states, modeCount));
    else {
      const part = matrices[MATRICES.indexOf(name.slice(0, 3))][name.endsWith('i') ? 'imaginary' : 'real'];
      for (const row of range(n)) part.set(lines.numbers(n, `row ${row + 1} of ${written}`), row * n);
    }
  }
  if (!terms.some((section) => section.length > 0))
    throw lines.fault('the file ends before any term of the model. Restore the rest, from epsilon on.');
  const [constant, ...dipoles] = matrices;
  return {
    ...head,
    terms: terms.flat(),
    spinOrbit: { constant, linear },
    dipoles: [...seen.keys()].some((name) => name.startsWith('dm')) ? dipoles : undefined,
    multipoles: seen.has(MULTIPOLES),
  };
}
