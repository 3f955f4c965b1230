// What a step of each mapping method costs, beside one of Ehrenfest dynamics.
import { methods } from '../../dist/src/methods/index.js';
import { perStep } from '../measure.js';
import { fmo, spinBoson } from '../workloads.js';

const COMPARED = ['sqc', 'pldm'].filter((name) => methods.some((method) => method.name === name));

for (const [name, job, steps, trajectories] of [
  ['spin-boson', spinBoson, 2000, 2000],
  ['FMO', fmo, 4000, 200],
]) {
  const cost = (method) => perStep(job(method), steps, trajectories, 2);
  const ehrenfest = cost('ehrenfest');
  console.log(`${name} ehrenfest: ${ehrenfest.toFixed(2)} µs a step`);
  for (const method of COMPARED) {
    const own = cost(method);
    console.log(`${name} ${method}: ${own.toFixed(2)} µs a step, ${(own / ehrenfest).toFixed(2)} times as much`);
  }
}
