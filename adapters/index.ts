import type { MatterDefinition } from '../src/electronic/matter.ts';

/** Every outside code that a job can name under `system.adapter`. */
export const adapters: readonly MatterDefinition[] = [];
