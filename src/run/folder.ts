import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { errorCode, InputError, messageOf } from '../base/errors.ts';
import type { Populations, Results } from './results.ts';

/** The first of `stem`, `stem-2`, `stem-3`, … that does not exist. */
export function unusedFolder(stem: string): string {
  let folder = stem;
  for (let number = 2; existsSync(folder); number++) folder = `${stem}-${number}`;
  return folder;
}

/** Makes a folder this run's own by writing its `job.yaml`. Of two runs that try at once, one is refused. */
export function claimFolder(folder: string, job: string): void {
  const taken = new InputError(
    `${folder} is not empty, and a run never overwrites another. Choose another folder with --out.`,
  );
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new InputError(`The folder ${folder} cannot be made (${messageOf(error)}). Choose another with --out.`);
  }
  if (readdirSync(folder).length > 0) throw taken;
  try {
    writeFileSync(join(folder, 'job.yaml'), job, { flag: 'wx' });
  } catch (error) {
    throw errorCode(error) === 'EEXIST' ? taken : error;
  }
}

/** A reader sees the old file or the new one, never part of either. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  writeFileSync(`${file}.part`, content, { flush: true });
  renameSync(`${file}.part`, file);
}

const cell = (value: number): string => (Number.isNaN(value) ? 'nan' : String(Number(value.toPrecision(12))));

export function formatPopulations({ timeUnit, times, states, trajectories }: Populations): string {
  const header = [
    `time_${timeUnit}`,
    ...Object.keys(states).flatMap((label) => [label, `${label}_se`]),
    'trajectories',
  ];
  const columns = [times, ...Object.values(states).flatMap(({ mean, error }) => [mean, error]), trajectories];
  const rows = Array.from(times, (_, row) => columns.map((column) => cell(column[row])).join());
  return `${[header.join(), ...rows].join('\n')}\n`;
}

export function writeResults(folder: string, { populations, summary }: Results): void {
  replaceFile(join(folder, 'populations.csv'), formatPopulations(populations));
  replaceFile(join(folder, 'summary.json'), `${JSON.stringify(summary, null, 2)}\n`);
}
