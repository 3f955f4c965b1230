import type { Command } from 'commander';
import { computePoint } from '../../api/compute-point.ts';
import { jobCommand } from '../job-command.ts';

export function addPoint(program: Command): void {
  jobCommand(program, 'point', 'compute one point at the start geometry, as JSON in atomic units').action(
    async (job: string, options: { set?: string[] }) => {
      const entries = Object.entries(await computePoint(job, options));
      console.log(`{\n${entries.map(([key, value]) => `  "${key}": ${JSON.stringify(value)}`).join(',\n')}\n}`);
    },
  );
}
