import type { FrameContext } from './frame.ts';
import type { Counts, JournalEntries } from './journal.ts';
import type { StoredArrays } from './store.ts';

/**
 * A moment between two steps that a trajectory can return to, wavefunctions and random stream included. Calls to the
 * source stay counted, since they were paid for. Marks nest, and each must be dropped.
 */
export class Mark {
  private readonly context: FrameContext;
  private readonly depth: number;
  private readonly arrays: StoredArrays;
  private readonly hops: number;
  private readonly hopCounts: Counts[string];
  private readonly warnings: JournalEntries['warnings'];

  constructor(context: FrameContext) {
    const { store, inbox, journal } = context;
    this.context = context;
    this.depth = inbox.depth;
    this.arrays = store.save();
    this.hops = journal.entries.hops.length;
    this.hopCounts = { ...journal.entries.counts.hops };
    this.warnings = { ...journal.entries.warnings };
    inbox.mark();
  }

  rewind(): void {
    const { store, inbox, journal } = this.context;
    store.restore(this.arrays);
    inbox.rewind(this.depth);
    journal.entries.hops.length = this.hops;
    journal.entries.counts.hops = { ...this.hopCounts };
    journal.entries.warnings = { ...this.warnings };
  }

  drop(): void {
    while (this.context.inbox.depth > this.depth) this.context.inbox.unmark();
  }
}
