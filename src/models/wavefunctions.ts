import { SourceError } from '../base/errors.ts';
import type { Handle, Source } from '../electronic/source.ts';

const FORMAT = 1;

export interface Wavefunctions {
  hold(wavefunctions: Float64Array): Handle;
  behind(handle: Handle): Float64Array;
  readonly handles: Pick<Source, 'release' | 'exportHandle' | 'importHandle'>;
}

/** The handles of a model that is solved on the fly, whose wavefunctions are `length` numbers. */
export function heldWavefunctions(model: string, length: number): Wavefunctions {
  const held = new Map<Handle, Float64Array>();
  let issued = 0;
  const hold = (wavefunctions: Float64Array): Handle => {
    held.set(++issued, wavefunctions);
    return issued;
  };
  const behind = (handle: Handle): Float64Array => {
    const wavefunctions = held.get(handle);
    if (!wavefunctions) throw new SourceError('input', `The wavefunction ${handle} is unknown, or was released.`);
    return wavefunctions;
  };
  return {
    hold,
    behind,
    handles: {
      release(handle) {
        held.delete(handle);
      },
      exportHandle: (handle) => new Uint8Array(Float64Array.from([FORMAT, ...behind(handle)]).buffer),
      importHandle(bytes) {
        const values = bytes.length === 8 * (1 + length) ? new Float64Array(Uint8Array.from(bytes).buffer) : undefined;
        if (values?.[0] !== FORMAT)
          throw new SourceError('input', `The saved wavefunction is of another ${model} model, or another version.`);
        return hold(values.slice(1));
      },
    },
  };
}
