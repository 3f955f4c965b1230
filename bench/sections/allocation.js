// The heap should grow with outputs and hops, not with steps.
import { GCProfiler, getHeapStatistics } from 'node:v8';
import { runJob } from '../../dist/src/index.js';
import { fmo } from '../workloads.js';

async function allocated(job) {
  const profiler = new GCProfiler();
  const before = getHeapStatistics().used_heap_size;
  profiler.start();
  await runJob(job, { workers: 1 });
  const used = ({ heapStatistics }) => heapStatistics.usedHeapSize;
  const collected = profiler
    .stop()
    .statistics.reduce((sum, { beforeGC, afterGC }) => sum + used(beforeGC) - used(afterGC), 0);
  return collected + getHeapStatistics().used_heap_size - before;
}

for (const method of ['ehrenfest', 'fssh', 'ms-mash']) {
  const job = (steps) => ({
    ...fmo(method),
    time: { step: `${100 / steps} fs`, end: '100 fs', output: '100 fs' },
    trajectories: 100,
  });
  await allocated(job(5000));
  const bytes = ((await allocated(job(11_000))) - (await allocated(job(1000)))) / 1e6;
  console.log(`FMO ${method}: ${bytes.toFixed(1)} bytes allocated for each further step`);
}
