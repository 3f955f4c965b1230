#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { Command, CommanderError } from 'commander';
import { errorCode, InputError, messageOf, RunStopped, SourceError } from '../base/errors.ts';
import { version } from '../base/package.ts';
import { addCheck } from './commands/check.ts';
import { addCompare } from './commands/compare.ts';
import { addFrequencies } from './commands/frequencies.ts';
import { addInit } from './commands/init.ts';
import { addKeys } from './commands/keys.ts';
import { addList } from './commands/list.ts';
import { addMerge } from './commands/merge.ts';
import { addPoint } from './commands/point.ts';
import { addReport } from './commands/report.ts';
import { addResume } from './commands/resume.ts';
import { addRun } from './commands/run.ts';
import { addSample } from './commands/sample.ts';
import { addScan } from './commands/scan.ts';
import { addSchema } from './commands/schema.ts';
import { addServe } from './commands/serve.ts';
import { addSpectrum } from './commands/spectrum.ts';
import { addStatus } from './commands/status.ts';
import { addSubmit } from './commands/submit.ts';
import { addSweep } from './commands/sweep.ts';
import { addVerify } from './commands/verify.ts';

// A step is made of many small shared functions, more than V8 inlines by default. The library leaves this to its host.
setFlagsFromString('--max-inlined-bytecode-size-cumulative=5000');

const program = new Command('quasidyn')
  .description('Nonadiabatic and polariton dynamics by quasi-diabatic propagation.')
  .version(version)
  .option('--debug', 'show a stack trace with an error')
  .exitOverride();

for (const add of [
  addRun,
  addResume,
  addStatus,
  addMerge,
  addSubmit,
  addCheck,
  addVerify,
  addPoint,
  addScan,
  addSpectrum,
  addSweep,
  addCompare,
  addSample,
  addFrequencies,
  addReport,
  addList,
  addInit,
  addServe,
  addKeys,
  addSchema,
])
  add(program);

// A reader that has seen enough, such as `head`, is no error of ours.
process.stdout.on('error', (error) => {
  if (errorCode(error) !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    console.error(program.opts().debug ? error : `${error instanceof RunStopped ? '' : 'error: '}${messageOf(error)}`);
    if (error instanceof SourceError && error.files) console.error(`The calculation's files are in ${error.files}`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}
