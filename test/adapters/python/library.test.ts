import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/package.ts';
import { environment, requirePython } from './python.ts';

test("the library's own tests pass", (context) => {
  const tests = packagePath('test', 'adapters', 'python', 'test_library.py');
  const { status, stderr } = spawnSync(requirePython(context), [tests], { env: environment, encoding: 'utf8' });
  expect(status, stderr).toBe(0);
});
