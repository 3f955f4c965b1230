import { InputError } from '../base/errors.ts';

/** Runs `read`, and words an error about one of the `written` options as one about an argument, not a key of the job. */
export function asArguments<Value>(written: object, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof InputError) || !error.key) throw error;
    const [name] = error.key;
    if (name === undefined) throw new InputError(error.message);
    throw name in written ? new InputError(`--${name}: ${error.message}`) : error;
  }
}
