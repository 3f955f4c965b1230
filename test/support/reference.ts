// Whole reference files are not part of the repository. Checks that need one read it from a folder beside it.
import { existsSync, readFileSync } from 'node:fs';
import { packagePath } from '../../src/base/package.ts';

export const referencePath = (...parts) => packagePath('..', 'shared', ...parts);

/** Skips the test, saying why, if the file is absent. */
export function readReference(context, ...parts) {
  const file = referencePath(...parts);
  if (!existsSync(file)) context.skip(`the reference file ${parts.join('/')} is absent`);
  return readFileSync(file, 'utf8');
}

/** The columns of a CSV table, by name. */
export function columnsOf(csv) {
  const [header, ...rows] = csv
    .trim()
    .split('\n')
    .filter((line) => !line.startsWith('#'))
    .map((line) => line.split(','));
  return Object.fromEntries(header.map((name, k) => [name, rows.map((row) => Number(row[k]))]));
}

export function largestDifference(a, b) {
  if (a.length !== b.length) throw new Error(`Lengths differ: ${a.length} and ${b.length}.`);
  return Array.from(a).reduce((largest, value, k) => Math.max(largest, Math.abs(value - b[k])), 0);
}
