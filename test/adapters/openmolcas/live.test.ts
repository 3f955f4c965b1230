import { test } from 'vitest';
import { requestAt, requireProgram } from '../../support/codes.ts';
import { createLiH, everything, expectLiH } from './lih.ts';

test('OpenMolcas gives the reference values of LiH', async (context) => {
  requireProgram(context, 'pymolcas');
  const { source, coordinates } = await createLiH();
  const first = await source.compute(requestAt(coordinates.geometry, everything));
  const next = await source.compute(
    requestAt([0, 0, 0, 0, 0, 3.05], { guess: first.handle, overlapWith: first.handle }),
  );
  expectLiH(first, next.overlap);
});
