import { writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { errorCode, InputError, messageOf } from '../../base/errors.ts';
import { makeKeys } from '../../transport/curve.ts';

export function addKeys(program: Command): void {
  program
    .command('keys')
    .description('write CURVE keys, for ZeroMQ workers on other machines')
    .argument('<file>', 'a new file, which only you will be able to read')
    .action(async (file: string) => {
      const keys = JSON.stringify(await makeKeys(), null, 2);
      try {
        writeFileSync(file, `${keys}\n`, { flag: 'wx', mode: 0o600 });
      } catch (error) {
        const cause = errorCode(error) === 'EEXIST' ? 'it already exists' : messageOf(error);
        throw new InputError(`${file} cannot be written: ${cause}. Choose another name.`);
      }
      console.error(`Wrote ${file}. Name it under system.keys, and give it to each worker with --keys.`);
    });
}
