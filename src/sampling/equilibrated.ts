// The keys of `initial.nuclei.equilibrated`, and the starts that a system with constraints can take.
import { InputError } from '../base/errors.ts';
import type { Matter } from '../electronic/matter.ts';
import { quantity, section, text } from '../options/fields.ts';

export const equilibratedOptions = section({
  temperature: quantity('temperature', 'As in 250 K.', 'positive'),
  well: text("The well of the model's reaction coordinate in which to stay. By default, any.").optional(),
  time: quantity(
    'time',
    "The length of each trajectory's own equilibration. By default, the model's.",
    'positive',
  ).optional(),
}).describe('A liquid in classical equilibrium on its ground state, from a Langevin run before each trajectory.');

interface Start {
  readonly equilibrated?: unknown;
  readonly fixed?: { readonly position?: unknown; readonly momentum?: unknown };
}

/** For a start that is drawn without dynamics. Of those, only `rest` is sure to satisfy constraints. */
export function requireStartWithinConstraints({ equilibrated, fixed }: Start, { coordinates }: Matter): void {
  if (equilibrated) {
    const message = 'this is for one liquid, in a state that is named, such as S0. Choose another start.';
    throw new InputError(message, ['initial', 'nuclei', 'equilibrated']);
  }
  if (!coordinates.constraints || (fixed && !fixed.position && !fixed.momentum)) return;
  throw new InputError(
    'this start would break the constraints of the model. Use `rest`, or { equilibrated: { temperature: 250 K } }.',
    ['initial', 'nuclei'],
  );
}
