import type { Handle, Source } from './source.ts';

/** One frame's hold on a wavefunction. */
export interface HandleSlot {
  readonly source: Source;
  handle: Handle | undefined;
}

/**
 * One trajectory's dealings with its sources: the answers that it waits for, and the handles that it holds. Frames put
 * promises here so that methods hold none; whoever runs the trajectory settles them when the method yields.
 */
export class Inbox {
  readonly slots: HandleSlot[] = [];
  private waiting: Promise<() => void>[] = [];

  /** Calls `receive` with the answer, now if it is here and otherwise on `settle`. Returns whether it has to wait. */
  expect<Answer>(answer: Answer | Promise<Answer>, receive: (answer: Answer) => void): boolean {
    if (!(answer instanceof Promise)) {
      receive(answer);
      return false;
    }
    this.waiting.push(answer.then((value) => () => receive(value)));
    return true;
  }

  /** Calls `next` once everything expected so far has been received. */
  afterwards(next: () => void): void {
    this.waiting.push(Promise.resolve(next));
  }

  /** Receives the answers in the order they were asked for, which keeps results independent of timing. */
  async settle(): Promise<void> {
    const outcomes = await Promise.allSettled(this.waiting.splice(0));
    // Answers are received even after a failure, so that their handles reach a slot and get released.
    const failures: unknown[] = [];
    for (const outcome of outcomes) {
      try {
        if (outcome.status === 'rejected') failures.push(outcome.reason);
        else outcome.value();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }

  slot(source: Source): HandleSlot {
    const slot = { source, handle: undefined };
    this.slots.push(slot);
    return slot;
  }

  /** Puts a handle in a slot, and releases the one that it replaces. */
  hold(slot: HandleSlot, handle: Handle | undefined): void {
    if (slot.handle !== undefined) slot.source.release(slot.handle);
    slot.handle = handle;
  }

  releaseAll(): void {
    for (const slot of this.slots) this.hold(slot, undefined);
  }
}
