import { expect, test } from 'vitest';
import { CASES, expectConforming, REGISTERED } from './conformance.ts';

test('every model and adapter has a conformance job', () => {
  expect(REGISTERED.filter((name) => !(name in CASES))).toEqual([]);
});

test.for(REGISTERED.filter((name) => CASES[name] && !CASES[name].slow))('%s passes verify', (name, context) =>
  expectConforming(context, CASES[name]),
);
