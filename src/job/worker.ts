// A worker thread rebuilds the plan from the resolved job, then runs the batches that it is sent.
import { workerData } from 'piscina';
import type { TrajectoryMethod } from '../methods/method.ts';
import { type Delivery, type Order, runBatch } from '../run/ensemble/batch.ts';
import { Lane } from '../run/lane.ts';
import type { Plan } from '../run/plan.ts';
import { buildMatter, buildPlan } from './build.ts';
import { jobFromObject } from './document.ts';
import { parseJob } from './schema.ts';

const job = parseJob(jobFromObject(workerData.job));
const plan = buildPlan(job, await buildMatter(job, { scratch: workerData.scratch }));
const lane = new Lane(plan as Plan<TrajectoryMethod>);

export default (order: Order): Delivery => runBatch(lane, order);
