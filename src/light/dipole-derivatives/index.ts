import type { Matter } from '../../electronic/matter.ts';
import { section } from '../../options/fields.ts';

export const dipoleDerivativeOptions = section({});

export function withDipoleDerivatives(matter: Matter, _options: unknown): Matter {
  return matter;
}
