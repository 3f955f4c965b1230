export type HopOutcome = 'accepted' | 'frustrated' | 'trivial';

export interface Hop {
  readonly step: number;
  readonly from: number;
  readonly to: number;
  readonly outcome: HopOutcome;
}

export interface Warning {
  readonly step: number;
  readonly message: string;
}

/** Counts by group and name, as in `counts.hops.accepted` or `counts.calls.gradients`. */
export type Counts = Record<string, Record<string, number>>;

/** What happened along one trajectory, as plain data. */
export interface JournalEntries {
  counts: Counts;
  /** The first warning of each kind. */
  warnings: Record<string, Warning>;
  hops: Hop[];
}

export function addCount(counts: Counts, group: string, name: string, amount: number): void {
  counts[group] ??= {};
  counts[group][name] = (counts[group][name] ?? 0) + amount;
}

export class Journal {
  /** The step being taken, counted from 1; 0 at the start. */
  step = 0;
  entries: JournalEntries = { counts: {}, warnings: {}, hops: [] };

  clear(): void {
    this.step = 0;
    this.entries = { counts: {}, warnings: {}, hops: [] };
  }

  count(group: string, name: string, amount = 1): void {
    addCount(this.entries.counts, group, name, amount);
  }

  warn(kind: string, message: string): void {
    this.entries.warnings[kind] ??= { step: this.step, message };
  }

  hop(from: number, to: number, outcome: HopOutcome): void {
    this.count('hops', outcome);
    this.entries.hops.push({ step: this.step, from, to, outcome });
  }
}
