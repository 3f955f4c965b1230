// Fortran's sequential unformatted files, little-endian: each record stands between two copies of its 4-byte length.

/** Throws if the bytes are not whole records. Records of 2 GiB and more, which Fortran splits, are refused too. */
export function fortranRecords(bytes: Buffer): Buffer[] {
  const records: Buffer[] = [];
  for (let at = 0; at < bytes.length; ) {
    const length = at + 4 <= bytes.length ? bytes.readInt32LE(at) : -1;
    const end = at + 4 + length;
    if (length < 0 || end + 4 > bytes.length || bytes.readInt32LE(end) !== length) {
      throw new Error(`record ${records.length + 1} is cut short, or is not a little-endian Fortran record`);
    }
    records.push(bytes.subarray(at + 4, end));
    at = end + 4;
  }
  return records;
}

/** A record of exactly `count` numbers in double precision. */
export function doublesOf(record: Buffer | undefined, count: number): number[] {
  if (record?.length !== 8 * count) throw new Error(`a record of ${count} real numbers is missing`);
  return Array.from({ length: count }, (_, k) => record.readDoubleLE(8 * k));
}

/** The first of a record of `count` integers, of 4 or 8 bytes each. */
export function integerOf(record: Buffer | undefined, count = 1): number {
  if (record?.length === 4 * count) return record.readInt32LE(0);
  if (record?.length === 8 * count) return Number(record.readBigInt64LE(0));
  throw new Error(`a record of ${count} integers is missing`);
}
