import type { System } from '../../electronic/frame.ts';
import { section } from '../../options/fields.ts';

export const moleculesOptions = section({});

export function inSharedCavity(bare: System, _molecules: unknown, _cavity: unknown): System {
  return bare;
}
