import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fortranRecords, integerOf } from '../../src/formats/fortran-records.ts';

const marker = (record) => Buffer.from(Int32Array.of(record.length).buffer);

test('records come back as written, and a file without its last byte is refused', () => {
  const roundTrip = (written) => {
    const bytes = Buffer.concat(written.flatMap((record) => [marker(record), record, marker(record)]));
    expect(fortranRecords(bytes).map((record) => Uint8Array.from(record))).toEqual(written);
    expect(() => fortranRecords(bytes.subarray(0, -1))).toThrow(/cut short/);
  };
  fc.assert(fc.property(fc.array(fc.uint8Array(), { minLength: 1 }), roundTrip), { seed: 1 });
});

test('integers may have 4 or 8 bytes', () => {
  expect(integerOf(Buffer.from(Int32Array.of(7, 9).buffer), 2)).toBe(7);
  expect(integerOf(Buffer.from(BigInt64Array.of(7n, 9n).buffer), 2)).toBe(7);
});
