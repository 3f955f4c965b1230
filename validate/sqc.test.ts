import { expect, it } from 'vitest';
import { runJob } from '../src/index.ts';
import { awkward } from '../test/support/awkward-source.ts';
import { matterOf, populationGap } from '../test/support/jobs.ts';
import { EXACT_CURVES, errorAgainst } from '../test/support/model-curves.ts';
import { endOf, tullyCrossing } from '../test/support/one-trajectory.ts';
import { largestDifference } from '../test/support/reference.ts';

/** Where the method itself is poor: empty states push on the steep Morse walls, and no mean field splits a packet. */
const KNOWN_MISSES = { 'morse-1': 0.07, 'pyrazine-4': 0.15 };

it.for(Object.keys(EXACT_CURVES))('sqc against the exact curves: %s', async (name, context) => {
  const reference = EXACT_CURVES[name](context);
  const { rms, largest, noise } = await errorAgainst(reference, 'sqc', 6000, 1);
  console.log(name, `${rms.toFixed(3)} / ${largest.toFixed(3)} (± ${noise.toFixed(4)})`);
  expect(rms).toBeLessThan(KNOWN_MISSES[name] ?? 0.04);
});

it.for([5e-3, 5e-5])('the error of a final action on Tully 1, with C = %f', async (c) => {
  const matter = await matterOf(tullyCrossing(c).system);
  const end = (form, dt, on, index) => endOf(tullyCrossing(c, form), 1200 / dt, dt, { matter: on, index });
  const worst = { 'quasi-diabatic': {}, kinematic: {} };
  let apart = 0;
  for (let index = 0; index < 10; index++) {
    const { actions } = await end('quasi-diabatic', 0.01, matter, index);
    for (const dt of [0.1, 1, 2, 5, 10, 20]) {
      for (const [form, errors] of Object.entries(worst)) {
        const found = await end(form, dt, matter, index);
        errors[dt] = Math.max(errors[dt] ?? 0, largestDifference(found.actions, actions));
        if (form === 'kinematic' || dt < 1) continue;
        const moving = await end(form, dt, awkward(matter), index);
        for (const key of ['position', 'momentum', 'actions'])
          apart = Math.max(apart, largestDifference(found[key], moving[key]));
      }
    }
  }
  console.log(c, worst, 'diabats against adiabats', apart);
  expect(apart).toBeLessThan(1e-9);
  expect(worst['quasi-diabatic'][10]).toBeLessThan(2e-3);
  if (c < 1e-4) expect(worst.kinematic[10]).toBeGreaterThan(0.1);
});

it.for([1, 0.1])('the three forms on the spin-boson model, with tunneling %f', async (tunneling) => {
  const job = {
    system: { model: 'spin-boson', bias: 1, tunneling, bath: { ohmic: { kondo: 0.1, cutoff: 2.5 }, modes: 100 } },
    initial: { state: 'diabat0', nuclei: { wigner: { beta: 5, displaced: true } } },
    time: { step: 0.005, end: 10, output: 0.5 },
    trajectories: 500,
  };
  const using = (form) => runJob({ ...job, method: { name: 'sqc', form } }, { workers: 1 });
  const reference = await using('quasi-diabatic');
  const gap = async (form) => populationGap(reference, await using(form), ['diabat0']);
  const [kinematic, adiabatic] = [await gap('kinematic'), await gap('adiabatic')];
  console.log(tunneling, { kinematic, adiabatic });
  expect(kinematic).toBeLessThan(0.02);
  if (tunneling < 1) expect(adiabatic).toBeGreaterThan(0.1);
});

it('pcet relaxes alike in a Langevin and an explicit solvent', async () => {
  const inBath = async (bath) => {
    const job = {
      system: { model: 'pcet', solvent: { bath } },
      method: 'sqc',
      initial: { state: 'donor', nuclei: { boltzmann: { temperature: '298 K' } } },
      time: { step: '2 fs', end: '600 fs', output: '200 fs' },
      observables: [{ position: 0 }],
      output: { bases: 'adiabatic' },
      trajectories: 200,
    };
    const { populations, observables } = await runJob(job, { workers: 1 });
    return { ...populations.states, ...observables };
  };
  const [langevin, explicit] = [await inBath('langevin'), await inBath('explicit')];
  const deviations = Object.entries(langevin).flatMap(([name, { mean, error }]) =>
    [1, 2, 3].map((k) => Math.abs(mean[k] - explicit[name].mean[k]) / Math.hypot(error[k], explicit[name].error[k])),
  );
  const largest = Math.max(...deviations.filter(Number.isFinite));
  console.log('largest difference, in standard errors', largest);
  expect(largest).toBeLessThan(3.5);
});
