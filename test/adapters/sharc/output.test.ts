import fc from 'fast-check';
import { expect, test } from 'vitest';
import { QmOut } from '../../../adapters/sharc/qm-out.ts';
import { readResult } from '../../../adapters/sharc/result.ts';
import { range } from '../../../src/base/numbers.ts';
import { requestAt } from '../../support/codes.ts';

const spell = (x) => x.toExponential().replace(/e([+-])(\d+)/, (_, sign, power) => `E${sign}${power.padStart(3, '0')}`);

function matrix(size, real, imaginary = () => 0) {
  const row = (i) => range(size).flatMap((j) => [real(i, j), imaginary(i, j)].map(spell));
  return `${size} ${size}\n${range(size)
    .map((i) => `${row(i).join(' ')} \n`)
    .join('')}`;
}

// Two doublets of one atom. The digits of each number tell its place.
const vector = (label) => `1 3 ! m1 2 s1 1\n${label}.1 ${label}.2 ${label}.3\n`;
const each = (table) => range(4).flatMap((i) => range(4).map((j) => table(`${i + 1}${j + 1}`)));
const clean = [
  '! 0 Basic information\nstates 0 2\ncharges 1 0\n',
  `! 1 Hamiltonian\n${matrix(4, (i, j) => (i === j ? (i % 2) - 8 : 0))}\n`,
  `! 2 Dipoles\n${[1, 2, 3].map((axis) => matrix(4, (i, j) => 100 * axis + 10 * i + j)).join('')}`,
  `! 3 Gradients\n${[1, 2, 3, 4].map(vector).join('')}`,
  `! 5 Couplings\n${each(vector).join('')}`,
  `! 6 Overlap\n${matrix(4, (i, j) => (1 + 10 * i + j) / 100)}`,
  `! 12 Derivatives\n${each((pair) => [1, 2, 3].map((axis) => vector(axis + pair)).join('')).join('')}`,
  '! 8 Runtime\n1.0E+000\n',
];
const text = clean.join('');
const setup = { version: 4, symbols: ['Li'], charge: 0, multiplicity: 2, states: 2 };
const all = { gradients: [1], couplings: [[0, 1]], overlapWith: 1, dipoles: true, dipoleDerivatives: true };
const read = (content, changes = {}) => readResult(new QmOut(content), { ...setup, ...changes }, requestAt([], all));

test('each number comes from its place in the first component of the multiplets', () => {
  const { energies, gradients, couplings, overlap, dipoles, dipoleDerivatives } = read(text);
  expect([...energies]).toEqual([-8, -7]);
  expect([...gradients, ...couplings].map((row) => [...row])).toEqual([
    [2.1, 2.2, 2.3],
    [12.1, 12.2, 12.3],
  ]);
  expect([...overlap]).toEqual([0.01, 0.02, 0.11, 0.12]);
  expect([...dipoles]).toEqual([100, 101, 110, 111, 200, 201, 210, 211, 300, 301, 310, 311]);
  const labels = [111, 112, 121, 122, 211, 212, 221, 222, 311, 312, 321, 322];
  expect([...dipoleDerivatives]).toEqual(labels.flatMap((label) => [1, 2, 3].map((k) => Number(`${label}.${k}`))));
});

test('the order of blocks, and gradients that were not requested, do not matter', () => {
  expect(read(clean.toReversed().join('\n').replace('\n1.1 1.2', '\nNaN 1.2'))).toEqual(read(text));
});

test.each([
  [/block 6 \(overlaps\) was requested but is missing/, '! 6', '! 66'],
  [/block 1 \(Hamiltonian\) appears twice/, '! 8', '! 1'],
  [/gradient of state 2 is all zeros/, '\n2.1 2.2 2.3', '\n0 -0.0 0E+000'],
  [/QM.out:\d+: "NaN" in the gradients is not a finite number/, '\n2.1 ', '\nNaN '],
  [/"1E\+999" in the couplings is not a finite/, '\n12.1', '\n1E+999'],
  [/has 2 numbers in place of 3/, '\n2.1 ', '\n'],
  [/size "3 3" in place of "4 4"/, '4 4', '3 3'],
  [/gradients has 6 lines in place of 8/, vector(4), ''],
  [/element 1, 1 of the Hamiltonian has the imaginary part 0.5/, '-8E+000 0E+000', '-8 0.5'],
  [/couples states 1 and 2/, '-8E+000 0E+000 0E+000', '-8 0 0.01'],
  [/not in order of energy: state 2 lies 1 hartree below state 1/, '-7E+000', '-9'],
  [/holds the states 4, not 0 2/, 'states 0 2', 'states 4'],
  [/for the charge 2, not 0/, 'charges 1 0', 'charges 1 2'],
])('a fault is refused: %s', (message, before, after) => {
  expect(() => read(text.replace(before, after))).toThrow(message);
});

test('an interface of another version is refused', () => {
  expect(() => read(text, { version: 3 })).toThrow(/Set system.version to 4/);
});

test('complex matrices are read whole and exactly', () => {
  const numbers = fc.array(
    fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
    { minLength: 9, maxLength: 9 },
  );
  const property = fc.property(numbers, numbers, (real, imaginary) => {
    const parts = [real, imaginary].map((part) => (i, j) => part[3 * i + j]);
    const [found] = new QmOut(`! 1\n${matrix(3, ...parts)}`).matrices('Hamiltonian', 1, 3);
    expect([[...found.real], [...found.imaginary]]).toEqual([real, imaginary]);
  });
  fc.assert(property, { seed: 1 });
});

test('a file cut short at any place gives the same result or an error', () => {
  const content = [...clean.slice(0, 5), ...clean.slice(6), clean[5]].join('');
  const whole = read(content);
  for (let end = 0; end < content.length; end++) {
    let outcome = whole;
    try {
      outcome = read(content.slice(0, end));
    } catch (error) {
      expect(error.kind).toBe('output');
    }
    expect(outcome).toEqual(whole);
  }
});
