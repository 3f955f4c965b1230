import { cpSync, existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.ts';
import { suggest } from '../../base/nearest.ts';
import { packagePath } from '../../base/package.ts';

const read = (file: string): string => readFileSync(packagePath('examples', file), 'utf8');

/** An example, then the files and folders beside it that it names, and those that they name. */
function filesOf(job: string, available: readonly string[]): string[] {
  const files = new Set([job]);
  for (const file of files) {
    const named = new Set(
      read(file)
        .replace(/^\s*(#|\/\/).*$/gm, '')
        .match(/[\w.-]+\w/g),
    );
    for (const other of available) if (!other.endsWith('.yaml') && named.has(other.split(sep)[0])) files.add(other);
  }
  return [...files];
}

function init(name: string | undefined): void {
  const everything = readdirSync(packagePath('examples'), { recursive: true, encoding: 'utf8' });
  const available = everything.filter((file) => statSync(packagePath('examples', file)).isFile());
  const names = available.filter((file) => file.endsWith('.yaml')).map((file) => file.slice(0, -'.yaml'.length));
  if (name === undefined) {
    for (const known of names) console.log(known.padEnd(30) + read(`${known}.yaml`).split('\n')[0].replace(/^# /, ''));
    return;
  }
  const stem = name.replace(/\.yaml$/, '');
  if (!names.includes(stem)) throw new InputError(`There is no example "${name}". ${suggest(stem, names)}`);
  const files = filesOf(`${stem}.yaml`, available);
  const inTheWay = files.find((file, k) => existsSync(file) && (k === 0 || readFileSync(file, 'utf8') !== read(file)));
  if (inTheWay) throw new InputError(`${inTheWay} already exists here. Move it, or work in another folder.`);
  for (const file of files) cpSync(packagePath('examples', file), file);
  console.error(`Wrote ${files.join(', ')}. Run it with: quasidyn run ${stem}.yaml`);
}

export function addInit(program: Command): void {
  program
    .command('init')
    .description('copy an example job into this folder')
    .argument('[name]', 'the example; without it, they are listed')
    .action(init);
}
