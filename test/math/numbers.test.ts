import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.ts';
import { parseNumber } from '../../src/base/numbers.ts';
import { addTerm, exactSums, mergeSums, totalOf } from '../../src/math/exact-sums.ts';
import { addSample, logHistogram, medianOf } from '../../src/math/log-histogram.ts';
import { Random } from '../../src/math/random.ts';
import { parseQuantity } from '../../src/math/units.ts';

const finite = fc.double({ noNaN: true, noDefaultInfinity: true });

describe('quantities', () => {
  it.each([
    ['40 fs', 'time', 1653.6549],
    ['2.721 eV', 'energy', 0.09999491],
    ['35 cm-1', 'energy', 1.5947173e-4],
    ['35 1/cm', 'energy', 1.5947173e-4],
    ['300 K', 'temperature', 9.500435e-4],
    ['1.4 Angstrom', 'length', 2.6456166],
    ['1.4\tÅ', 'length', 2.6456166],
    ['1.0D-2ps', 'time', 413.41373],
    ['1 amu', 'mass', 1822.8885],
  ])('reads %s', (text, dimension, value) => {
    expect(parseQuantity(text, dimension).value / value).toBeCloseTo(1, 6);
  });

  it.each([
    ['40 eV', /unit of energy, but a unit of time/],
    ['0,5 fs', /point, not a comma/],
    ['1.2.3', /not a finite number/],
    ['5 fortnights', /not a known unit/],
    ['5 constructor', /not a known unit/],
  ])('refuses the time %s', (text, message) => {
    expect(() => parseQuantity(text, 'time')).toThrow(message);
  });

  it('reads any number back, with C or Fortran exponents', () => {
    const property = fc.property(
      finite,
      fc.constantFrom('e', 'E', 'd', 'D'),
      (x, letter) => parseNumber(x.toExponential().replace('e', letter)) === x,
    );
    fc.assert(property, { seed: 1 });
  });

  it('gives any text a finite value or an input error', () => {
    const text = fc.string({ unit: fc.constantFrom(...'0123456789.+-eEdD, fsau/') });
    const property = fc.property(text, (written) => {
      try {
        return Number.isFinite(parseQuantity(written, 'time').value);
      } catch (error) {
        return error instanceof InputError;
      }
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('exact sums', () => {
  it('do not depend on order or grouping, at any magnitude', () => {
    const terms = fc.array(
      fc.oneof(fc.double({ min: -2, max: 2, noNaN: true }), fc.double({ min: -1e30, max: 1e30, noNaN: true })),
    );
    const property = fc.property(terms, fc.nat(9), (values, cut) => {
      const [whole, early, late] = [exactSums(1), exactSums(1), exactSums(1)];
      for (const value of values) addTerm(whole, 0, value);
      for (const [k, value] of values.toReversed().entries()) addTerm(k < cut ? early : late, 0, value);
      mergeSums(late, early);
      expect(totalOf(late, 0)).toBe(totalOf(whole, 0));
    });
    fc.assert(property, { seed: 1 });
  });

  it('keep what plain addition loses', () => {
    const sums = exactSums(1);
    for (const value of [1e25, 0.1, -1e25]) addTerm(sums, 0, value);
    expect(totalOf(sums, 0)).toBeCloseTo(0.1, 16);
  });
});

it('finds a median to 1%', () => {
  const histogram = logHistogram();
  for (let k = 0; k <= 1000; k++) addSample(histogram, k * 1e-9);
  expect(Math.abs(medianOf(histogram) / 5e-7 - 1)).toBeLessThan(0.01);
});

it('gives neighbouring trajectories and seeds uncorrelated normal numbers', () => {
  const count = 40_000;
  const first = (seed, index) => new Random().seed(seed, index).normal();
  const mean = (f) => Array.from({ length: count }, (_, k) => f(k)).reduce((a, b) => a + b) / count;
  const error = 1 / Math.sqrt(count);
  expect(Math.abs(mean((k) => first(1, k)))).toBeLessThan(4 * error);
  expect(Math.abs(mean((k) => first(1, k) ** 2) - 1)).toBeLessThan(4 * Math.SQRT2 * error);
  expect(Math.abs(mean((k) => first(1, k) * first(1, k + 1)))).toBeLessThan(4 * error);
  expect(Math.abs(mean((k) => first(1, k + 1) * first(2, k)))).toBeLessThan(4 * error);
});
