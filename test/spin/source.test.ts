import { Matrix } from 'ml-matrix';
import { expect, it } from 'vitest';
import { multipletsOf, qmIn } from '../../adapters/sharc/qm-in.ts';
import { QmOut } from '../../adapters/sharc/qm-out.ts';
import { readResult } from '../../adapters/sharc/result.ts';
import { ALL_OFFERS } from '../../src/electronic/matter.ts';
import { withSpinOrbit } from '../../src/spin/spin-orbit.ts';
import { requestAt } from '../support/codes.ts';
import { advance, drive, laneOf, populationGap, run } from '../support/jobs.ts';
import { lvcSystem } from '../support/lvc.ts';
import { FREQUENCY, spinFree, spinFreeRotation, spinOrbit, statesOf, templateOf } from './complex-model.ts';

const model = { counts: [2, 0, 2], strength: 2e-3 };
const setup = { version: 4, symbols: ['He'], charge: 0, multiplicity: 1, states: model.counts };
const states = statesOf(model.counts);

/** The spin-free states at q, with signs that change at random from call to call. */
const statesAt = (q) =>
  spinFreeRotation(model.counts, q).mulRowVector(
    states.map(({ s, root }) => Math.sign(Math.sin(1e4 * q * (1 + root + 2 * s)))),
  );

/** Along z, between the model's diabats. */
const DIPOLE = states.map((a) => states.map((b) => 20 * spinFree(a, b, 7)));

/** What an interface would write for the model, with q as the first coordinate of one atom. */
function qmOut(q, old, phase) {
  const rotation = statesAt(q);
  const rotated = (matrix) => rotation.transpose().mmul(new Matrix(matrix)).mmul(rotation).to2DArray();
  const over = (element) => states.map((a) => states.map((b) => element(a, b)));
  const levels = rotated(over((a, b) => spinFree(a, b, q)));
  const slopes = rotated(over((a, b) => spinFree(a, b, 1) - spinFree(a, b, 0)));
  const [re, im] = spinOrbit({ ...model, phase }, q).map(rotated);
  const table = (pair) =>
    `8 8\n${states.map((_, i) => `${states.map((_, j) => pair(i, j).join(' ')).join(' ')}\n`).join('')}`;
  const vector = (x) => `1 3\n${x} 0 0\n`;
  const overlap = statesAt(old).transpose().mmul(rotation);
  const dipole = rotated(DIPOLE);
  const coupling = slopes.map((row, i) => row.map((x, j) => (i === j ? 0 : x / (levels[j][j] - levels[i][i] || 1))));
  const turning = new Matrix(dipole).mmul(new Matrix(coupling)).sub(new Matrix(coupling).mmul(new Matrix(dipole)));
  return [
    `! 2\n${table(() => [0, 0]).repeat(2)}${table((i, j) => [dipole[i][j], 0])}`,
    `! 12\n${turning
      .to1DArray()
      .map((x) => vector(0).repeat(2) + vector(x))
      .join('')}`,
    `! 1\n${table((i, j) => [re[i][j] + (i === j ? levels[i][i] + 0.5 * FREQUENCY * q * q : 0), im[i][j]])}`,
    `! 3\n${slopes.map((row, i) => vector(row[i] + FREQUENCY * q)).join('')}`,
    `! 5\n${coupling.flat().map(vector).join('')}`,
    `! 6\n${table((i, j) => [overlap.get(i, j), 0])}`,
  ].join('');
}

function matterGiving(gives) {
  const source = {
    states: 4,
    dipoleAxes: 3,
    gives,
    async compute(request, phase) {
      const [q] = request.position;
      expect(gives.includes('couplings') || request.couplings.length === 0).toBe(true);
      return { ...readResult(new QmOut(qmOut(q, request.overlapWith ?? q, phase)), setup, request), handle: q };
    },
    release() {},
    exportHandle: (q) => new Uint8Array(Float64Array.of(q).buffer),
    importHandle: (bytes) => new Float64Array(Uint8Array.from(bytes).buffer)[0],
  };
  const coordinates = { masses: new Float64Array(3).fill(1 / FREQUENCY) };
  return withSpinOrbit({ coordinates, source, external: true }, multipletsOf(setup));
}

const job = (method, position) => ({
  method,
  initial: { state: 'S1', nuclei: { fixed: { position } } },
  time: { step: 4, end: 320, output: 40 },
  trajectories: 1,
});

it.for(['ehrenfest', 'fssh'])('%s on QM.out, with random signs, follows the model', async (method) => {
  const outside = await run(job(method, [1.7, 0, 0]), matterGiving(['gradients', 'couplings', 'overlaps']));
  const inside = await run({ ...job(method, 1.7), system: lvcSystem(templateOf(model)) });
  // The model's harmonic well is integrated exactly, and the source's is not.
  expect(populationGap(outside, inside)).toBeLessThan(5e-4);
  expect(outside.summary.energyDrift.max).toBeLessThan(2e-5);
  expect(inside.populations.states.triplets.mean.at(-1)).toBeGreaterThan(0.05);
});

const cavity = { modes: { frequency: 0.015, coupling: 0.003, polarization: [0, 0, 1] } };
const laser = { pulses: { shape: 'continuous', amplitude: 0.003, frequency: 0.015, polarization: [0, 0, 1] } };
const WITHOUT_SLOPES = ALL_OFFERS.filter((offer) => offer !== 'dipoleDerivatives');

it.for([
  ['in a cavity', { cavity }, ALL_OFFERS],
  ['with a rotating wave', { cavity: { ...cavity, rotatingWave: true } }, ALL_OFFERS],
  ['under a laser, with displaced dipole derivatives', { laser }, WITHOUT_SLOPES],
])('follows the model %s', async ([, light, gives]) => {
  const [start, reached] = light.cavity ? ['S1n0', 'S0n1'] : ['S1', 'S0'];
  const dressed = (position) => ({
    ...job('ehrenfest'),
    ...light,
    initial: { state: start, nuclei: { fixed: { position } } },
  });
  const system = lvcSystem(`${templateOf(model)}DMZ R\n${DIPOLE.map((row) => `${row.join(' ')}\n`).join('')}`);
  const [outside, inside] = [
    await run(dressed([1.7, 0, 0]), matterGiving(gives)),
    await run({ ...dressed(1.7), system }),
  ];
  expect(populationGap(outside, inside)).toBeLessThan(5e-4);
  expect(inside.populations.states[reached].mean.at(-1)).toBeGreaterThan(0.01);
});

it('stops where the signs of the M_S components change', async () => {
  const matter = matterGiving(['gradients', 'couplings', 'overlaps']);
  const { compute } = matter.source;
  const phase = ({ m }) => (m === 1 ? -1 : 1);
  matter.source.compute = (request) => compute(request, request.position[0] < 1.6 ? phase : undefined);
  const lane = await laneOf(job('ehrenfest', [1.7, 0, 0]), matter);
  await drive(lane, lane.start(0));
  await expect(advance(lane, 80, 4)).rejects.toThrow(/other signs of the M_S components/);
});

it('hops without coupling vectors, and refuses a mean field', async () => {
  const matter = matterGiving(['gradients', 'overlaps']);
  const { states: columns } = (await run(job('fssh', [1.7, 0, 0]), matter)).populations;
  expect(columns.singlets.mean.at(-1) + columns.triplets.mean.at(-1)).toBeCloseTo(1, 10);
  await expect(run(job('ehrenfest', [1.7, 0, 0]), matter)).rejects.toThrow(/needs coupling vectors/);
});

it('asks for the coupling, and numbers states as the interface does', () => {
  const request = requestAt([0, 0, 0], { gradients: [1, 4], couplings: [[2, 3]] });
  expect(qmIn({ ...setup, states: [2, 0, 2, 0, 1] }, request, 0)).toMatch(
    /states 2 0 2 0 1\n.*\ncharge 0 1 0 1 0\n.*\n.*\nsoc\ngrad 2 9\nnacdr select\n3 4\n/,
  );
});

it('goes on from a saved trajectory exactly', async () => {
  const open = () => laneOf(job('fssh', [1.7, 0, 0]), matterGiving(['gradients', 'couplings', 'overlaps']));
  const [first, second] = [await open(), await open()];
  await drive(first, first.start(0));
  await advance(first, 5, 4);
  if (second.restore(first.save())) await second.context.inbox.settle();
  for (const lane of [first, second]) await advance(lane, 5, 4);
  expect(second.save().arrays).toEqual(first.save().arrays);
});
