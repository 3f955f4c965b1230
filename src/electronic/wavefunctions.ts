import { SourceError } from '../base/errors.ts';
import type { Handle } from './source.ts';

/** The handles of a source in this thread, whose wavefunctions are arrays of one length. */
export class Wavefunctions {
  private readonly length: number;
  private readonly held = new Map<Handle, Float64Array>();
  private issued = 0;

  constructor(length: number) {
    this.length = length;
  }

  keep(vectors: Float64Array): Handle {
    this.held.set(++this.issued, vectors);
    return this.issued;
  }

  behind(handle: Handle): Float64Array {
    const vectors = this.held.get(handle);
    if (!vectors) throw new SourceError('input', `The handle ${handle} is unknown, or has been released.`);
    return vectors;
  }

  release(handle: Handle): void {
    this.held.delete(handle);
  }

  exportHandle(handle: Handle): Uint8Array {
    return new Uint8Array(this.behind(handle).slice().buffer);
  }

  importHandle(bytes: Uint8Array): Handle {
    if (bytes.length !== 8 * this.length) throw new SourceError('input', 'The wavefunction is from another model.');
    return this.keep(new Float64Array(Uint8Array.from(bytes).buffer));
  }
}
