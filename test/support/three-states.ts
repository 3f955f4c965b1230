import { handMade } from './jobs.ts';

/** Three states on a plane, with no symmetry, and with curvature in every element. */
export function threeStatesOnAPlane() {
  const matrix = (a, b, c, ab, ac, bc) => [
    [a, ab, ac],
    [ab, b, bc],
    [ac, bc, c],
  ];
  return handMade([2000, 1200], 3, (x, y) => {
    const bump = 0.006 * Math.exp(-0.3 * (x * x + y * y));
    return [
      matrix(0.006 * x, 0.003 - 0.004 * x + 0.002 * x * y, 0.008 + 0.002 * y * y, bump, 0.004 * Math.sin(y), bump / 2),
      matrix(0.006, -0.004 + 0.002 * y, 0, -0.6 * x * bump, 0, -0.3 * x * bump),
      matrix(0, 0.002 * x, 0.004 * y, -0.6 * y * bump, 0.004 * Math.cos(y), -0.3 * y * bump),
    ];
  });
}
