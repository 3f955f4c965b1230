import { createRequire } from 'node:module';
import type { elementsAndIsotopes } from 'chemical-elements';
import { DALTON } from '../math/units.ts';

export interface Element {
  /** The chemical symbol, which is H for deuterium and tritium too. */
  readonly symbol: string;
  readonly atomicNumber: number;
  /** Of the most abundant isotope, in atomic units. Undefined for an element that does not occur in nature. */
  readonly mass: number | undefined;
}

let byName: Map<string, Element> | undefined;

function loadElements(): Map<string, Element> {
  // One table of the package, on first use: jobs without a molecule should not pay for it.
  const table: typeof elementsAndIsotopes = createRequire(import.meta.url)(
    'chemical-elements/lib/src/elementsAndIsotopes.js',
  ).elementsAndIsotopes;
  const elements = new Map<string, Element>();
  for (const { symbol, number, isotopes } of table) {
    const [commonest] = isotopes.toSorted((a, b) => (b.abundance ?? 0) - (a.abundance ?? 0));
    const element = { symbol, atomicNumber: number, mass: commonest?.abundance ? commonest.mass * DALTON : undefined };
    elements.set(symbol.toLowerCase(), element).set(String(number), element);
  }
  for (const { nominal, mass } of table[0].isotopes) {
    const name = { 2: 'd', 3: 't' }[nominal];
    if (name !== undefined) elements.set(name, { symbol: 'H', atomicNumber: 1, mass: mass * DALTON });
  }
  return elements;
}

/** The element named by a symbol in any letter case (`Li`, `LI`, `D`), a numbered label (`C2`) or an atomic number. */
export function findElement(word: string): Element | undefined {
  byName ??= loadElements();
  const [, symbol, atomicNumber] = /^(?:([a-z]{1,2})\d*|0*(\d{1,3})(?:\.0*)?)$/.exec(word.toLowerCase()) ?? [];
  return byName.get(symbol ?? atomicNumber);
}
