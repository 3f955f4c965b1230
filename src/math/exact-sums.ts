// Adding and then subtracting one of these rounds a number to a multiple of 2⁻¹², 2⁻³⁵ or 2⁻⁵⁸.
const COARSE = 1.5 * 2 ** 40;
const MEDIUM = 1.5 * 2 ** 17;
const FINE = 1.5 * 2 ** -6;
const LARGE = 2 ** 10;

/**
 * Sums that do not depend on the order of their terms. Each term is rounded once, to a multiple of 2⁻⁵⁸, and split
 * into three parts whose own sums are exact in double precision for up to 2³¹ terms.
 */
export interface ExactSums {
  readonly parts: Float64Array;
  /** The whole parts of terms too large for that, by cell, as hexadecimal integers with a sign. */
  readonly wholes: Record<number, string>;
}

export function exactSums(cells: number): ExactSums {
  return { parts: new Float64Array(3 * cells), wholes: {} };
}

function readWhole(text = '0'): bigint {
  return text.startsWith('-') ? -BigInt(`0x${text.slice(1)}`) : BigInt(`0x${text}`);
}

function addWhole({ wholes }: ExactSums, cell: number, whole: bigint): void {
  wholes[cell] = (readWhole(wholes[cell]) + whole).toString(16);
}

/** The term must be finite. */
export function addTerm(sums: ExactSums, cell: number, term: number): void {
  let rest = term;
  if (Math.abs(term) >= LARGE) {
    addWhole(sums, cell, BigInt(Math.trunc(term)));
    rest -= Math.trunc(term);
  }
  const { parts } = sums;
  const coarse = rest + COARSE - COARSE;
  rest -= coarse;
  const medium = rest + MEDIUM - MEDIUM;
  rest -= medium;
  parts[3 * cell] += coarse;
  parts[3 * cell + 1] += medium;
  parts[3 * cell + 2] += rest + FINE - FINE;
}

export function mergeSums(into: ExactSums, from: ExactSums): void {
  for (let k = 0; k < into.parts.length; k++) into.parts[k] += from.parts[k];
  for (const [cell, whole] of Object.entries(from.wholes)) addWhole(into, Number(cell), readWhole(whole));
}

export function totalOf({ parts, wholes }: ExactSums, cell: number): number {
  const small = parts[3 * cell] + (parts[3 * cell + 1] + parts[3 * cell + 2]);
  return cell in wholes ? Number(readWhole(wholes[cell])) + small : small;
}
