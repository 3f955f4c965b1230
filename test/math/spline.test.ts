import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Spline } from '../../src/math/spline.ts';

const number = (min, max) => fc.double({ min, max, noNaN: true });

test('a spline on any knots reproduces a cubic and its slope, with or without given slopes', () => {
  const widths = fc.array(number(0.05, 1), { minLength: 4, maxLength: 12 });
  const cubics = fc.array(number(-1, 1), { minLength: 4, maxLength: 4 });
  const property = fc.property(widths, cubics, number(0, 1), fc.boolean(), (steps, [a, b, c, d], share, given) => {
    const knots = Float64Array.from(steps, (_, k) => steps.slice(0, k).reduce((sum, step) => sum + step, 0));
    const f = (x) => a + x * (b + x * (c + x * d));
    const slope = (x) => b + x * (2 * c + 3 * x * d);
    const columns = (g) => Float64Array.from([...knots].flatMap((x) => [0, g(x)]));
    const spline = new Spline(knots, columns(f), given ? columns(slope) : undefined);
    const x = share * spline.last;
    const out = new Float64Array(1);
    spline.evaluate(spline.locate(x), x, 1, out);
    expect(out[0]).toBeCloseTo(f(x), 7);
    expect(spline.weightedSlope(spline.locate(x), x, 0, Float64Array.of(5, 2), 2)).toBeCloseTo(2 * slope(x), 7);
  });
  fc.assert(property, { seed: 1 });
});
