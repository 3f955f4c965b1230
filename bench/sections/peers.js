import { perStep } from '../measure.js';
import { WORKLOADS } from '../workloads.js';

function calibration() {
  let s = 0;
  for (let i = 0; i < 1e9; i++) s += Math.sqrt(i);
  return s;
}

const before = process.cpuUsage();
calibration();
const seconds = process.cpuUsage(before).user / 1e6;
console.log(`Calibration loop: ${seconds.toFixed(2)} s. The peer's times are rescaled by it.`);

for (const { name, job, steps, trajectories, peer } of WORKLOADS) {
  const ours = perStep(job, steps, trajectories);
  const theirs = (peer * seconds) / 2.6;
  console.log(
    `${name.padEnd(22)}${ours.toFixed(3)} µs a step; peer ${theirs.toFixed(2)}; ${(theirs / ours).toFixed(1)}× faster`,
  );
}
