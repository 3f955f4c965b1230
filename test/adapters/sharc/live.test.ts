import { expect, test } from 'vitest';
import { createLvc, derivativeErrors, requireSharc } from './lvc.ts';

test("the derivatives of SHARC's LVC interface match its energies and overlaps", async (context) => {
  const { source, coordinates } = await createLvc(requireSharc(context));
  const { gradient, coupling } = await derivativeErrors(source, coordinates.geometry);
  expect(gradient).toBeLessThan(1e-7);
  expect(coupling).toBeLessThan(1e-5);
});
