import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const require = createRequire(import.meta.url);

export const version: string = require('#package').version;

/** A file shipped with the package, such as a template or an example. */
export function packagePath(...parts: string[]): string {
  return join(dirname(require.resolve('#package')), ...parts);
}
