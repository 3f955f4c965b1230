import { test } from 'vitest';
import { requestAt, requireProgram } from '../../support/codes.ts';
import { createLiH, expectLiH, position } from './lih.ts';

test('NWChem gives the reference values of LiH', { timeout: 120_000 }, async (context) => {
  requireProgram(context, 'nwchem');
  const { source } = await createLiH();
  expectLiH(await source.compute(requestAt(position, { dipoles: true })));
});
