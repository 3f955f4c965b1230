import type { MatterDefinition } from '../../electronic/matter.ts';

export const userModels: readonly MatterDefinition[] = [];
