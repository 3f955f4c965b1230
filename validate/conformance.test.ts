import { test } from 'vitest';
import { CASES, expectConforming, REGISTERED } from '../test/adapters/conformance.ts';

test.for(REGISTERED.filter((name) => CASES[name]?.slow))('%s passes verify', (name, context) =>
  expectConforming(context, CASES[name]),
);
