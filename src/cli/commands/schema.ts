import type { Command } from 'commander';
import { jobSchema } from '../../job/reference/json-schema.ts';

export function addSchema(program: Command): void {
  program
    .command('schema')
    .description('print the JSON Schema of job files, for an editor')
    .action(() => console.log(JSON.stringify(jobSchema(), null, 2)));
}
