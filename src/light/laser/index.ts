import type { System } from '../../electronic/frame.ts';
import { section } from '../../options/fields.ts';

export const laserOptions = section({});

export function underLaser(system: System, _options: unknown): System {
  return system;
}
