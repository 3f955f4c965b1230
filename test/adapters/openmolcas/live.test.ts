import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/package.ts';
import { readXyz } from '../../../src/formats/xyz.ts';
import { DALTON, FEMTOSECOND } from '../../../src/math/units.ts';
import { quasidyn, temporaryFolder } from '../../support/cli.ts';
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

test('LiH on S1 stretches as its force demands, and keeps its energy', (context) => {
  requireProgram(context, 'pymolcas');
  const folder = temporaryFolder();
  const job = packagePath('examples', 'lih-openmolcas.yaml');
  const { status, stderr } = quasidyn(folder, 'run', job, '--out', 'run', '--workers', '1', '--set', 'time.end=0.5 fs');
  expect(status, stderr).toBe(0);
  expect(JSON.parse(readFileSync(join(folder, 'run', 'summary.json'), 'utf8')).energyDrift.max).toBeLessThan(1e-6);
  const { position } = readXyz(join(folder, 'run', 'trajectories', '000000.xyz')).at(-1);
  const acceleration = (0.032533037 * (1 / 7.016003 + 1 / 1.007825)) / DALTON;
  expect((position[5] - position[2] - 3) / (0.5 * acceleration * (0.5 * FEMTOSECOND) ** 2)).toBeCloseTo(1, 2);
  // The resolved job must itself be a valid job.
  expect(quasidyn(folder, 'check', join('run', 'job.yaml')).status).toBe(0);
});
