// The library against the real driver.
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { fileDrop, subprocess, zeromq } from '../../../adapters/remote/index.ts';
import { packagePath } from '../../../src/base/package.ts';
import { quasidyn, temporaryFolder } from '../../support/cli.ts';
import { createMatter, requestAt } from '../../support/codes.ts';
import { populationGap, run } from '../../support/jobs.ts';
import { largestDifference } from '../../support/reference.ts';
import { environment, requirePython } from './python.ts';

/** Its states are the axes of a plane, turned by the angle x. It prints in every way that it can. */
const NOISY = `
import ctypes, os
import numpy as np
from quasidyn import Result, SourceError, serve

def compute(request):
    print("from Python", flush=True)
    libc = ctypes.CDLL(None)
    libc.puts(b"from C")
    libc.fflush(None)
    os.system("echo from a child; cat")
    x = request.position[0]
    if x < 0:
        raise SourceError("convergence", "no luck here")
    states = np.array([[np.cos(x), -np.sin(x)], [np.sin(x), np.cos(x)]])
    old = request.overlap_with
    return Result(
        energies=[x, x + request.settings["gap"]],
        wavefunction={"states": (states,)},
        gradients=[3, 4],
        overlap=old and old["states"][0].T @ states,
    )

serve(compute, gives=["gradients", "overlaps"])
`;

const system = { states: 2, masses: [1], gives: ['gradients', 'overlaps'], settings: { gap: 2 }, wait: '30 s' };
const create = (adapter, keys) => createMatter(adapter, { ...system, ...keys }, { 'worker.py': NOISY });

function start(python, cwd, ...words) {
  const child = spawn(python, ['worker.py', ...words], { cwd, env: environment, stdio: 'ignore' });
  onTestFinished(() => child.kill());
  return new Promise((resolve) => child.on('exit', resolve));
}

async function expectAnswers(source) {
  const first = await source.compute(requestAt([0.25], { gradients: [1, 0] }));
  expect([...first.energies, ...first.gradients.map(([g]) => g)]).toEqual([0.25, 2.25, 4, 3]);
  await expect(source.compute(requestAt([-1]))).rejects.toMatchObject({ kind: 'convergence' });
  const imported = await source.importHandle(await source.exportHandle(first.handle));
  const [c, s] = [Math.cos(0.5), Math.sin(0.5)];
  for (const handle of [first.handle, imported]) {
    const { overlap } = await source.compute(requestAt([0.75], { guess: handle, overlapWith: handle }));
    expect(largestDifference(overlap, [c, -s, s, c])).toBeLessThan(1e-15);
  }
}

test.for([
  ['a long-lived child', subprocess, {}],
  ['a command for each request, in JSON', subprocess, { perRequest: true, format: 'json' }],
  ['ZeroMQ', zeromq, {}],
])('a launched worker answers as %s', async ([, adapter, keys], context) => {
  const { source } = await create(adapter, { command: [requirePython(context), 'worker.py'], ...keys });
  await expectAnswers(source);
});

test('a worker answers dropped files', async (context) => {
  const python = requirePython(context);
  const { source, folder } = await create(fileDrop, { folder: 'drop' });
  start(python, folder, '--folder', 'drop');
  await expectAnswers(source);
});

test('with CURVE, a worker joins, and leaves with the driver', async (context) => {
  const python = requirePython(context);
  const keys = join(temporaryFolder(), 'keys.json');
  expect(quasidyn('.', 'keys', keys).status).toBe(0);

  const { source, folder, scratch } = await create(zeromq, { keys });
  const answered = expectAnswers(source);
  const file = join(scratch, 'address');
  const address = () => (existsSync(file) ? readFileSync(file, 'utf8').trim() : '');
  await expect.poll(address, { timeout: 20_000 }).toMatch(/^tcp/);
  const exit = start(python, folder, '--connect', address(), '--keys', keys);
  await answered;
  await source.close();
  expect(await exit).toBe(0);
});

test('the numpy Shin-Metiu example agrees with the built-in model', async (context) => {
  const job = parse(readFileSync(packagePath('examples', 'python-worker.yaml'), 'utf8'));
  const { adapter, ...keys } = job.system;
  const command = [requirePython(context), packagePath('examples', 'python-worker.py')];
  const short = { ...job, trajectories: 1, time: { step: 20, end: 800, output: 100 } };
  const python = await run(short, await createMatter(subprocess, { ...keys, command }, {}));
  const builtIn = await run({ ...short, system: { model: 'shin-metiu', states: 2, onTheFly: true } });
  expect(populationGap(python, builtIn)).toBeLessThan(1e-6);
});

test('the worker in the manual agrees with the model that it copies', async (context) => {
  const [, script] = /```python\n([^`]*)```/.exec(readFileSync(packagePath('docs', 'python.md'), 'utf8'));
  const keys = { command: [requirePython(context), 'worker.py'], states: 2, masses: [2000] };
  const { source } = await createMatter(subprocess, keys, { 'worker.py': script });
  const { energies, couplings } = await source.compute(requestAt([0], { couplings: [[0, 1]] }));
  // At the crossing the energies are ±C and the coupling is AB/2C.
  expect(largestDifference([...energies, Math.abs(couplings[0][0])], [-0.005, 0.005, 1.6])).toBeLessThan(1e-12);
});
