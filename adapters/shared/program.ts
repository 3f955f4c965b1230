import { InputError } from '../../src/base/errors.ts';
import { findProgram } from '../../src/transport/program.ts';

/** The path of the program that the job names, or else of the `usual` one. `install` says how to get it. */
export function locateProgram(named: string | undefined, usual: string, install: string): string {
  const name = named ?? usual;
  const program = findProgram(name);
  if (program !== undefined) return program;
  const cause = `${name} is ${name.includes('/') ? 'not an executable file' : 'not on PATH'}.`;
  const remedy = `Install ${install}, or set system.program to its ${usual}.`;
  throw new InputError(`${cause} ${remedy}`, ['system', named === undefined ? 'adapter' : 'program']);
}
