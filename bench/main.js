// `npm run bench` runs every section; `npm run bench -- NAME…` runs some. Nothing else should be running.
import { readdirSync } from 'node:fs';

const folder = new URL('sections/', import.meta.url);
const known = readdirSync(folder).map((file) => file.replace(/\.js$/, ''));
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no section "${unknown}". Choose from: ${known.join(', ')}.`);

for (const name of asked.length > 0 ? asked : known) {
  console.log(`\n## ${name}`);
  await import(new URL(`${name}.js`, folder));
}
