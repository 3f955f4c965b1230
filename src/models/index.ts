import type { MatterDefinition } from '../electronic/matter.ts';
import { shinMetiu } from './shin-metiu/index.ts';
import { tully1, tully2, tully3 } from './tully.ts';
import { userModels } from './user/index.ts';

export const models: readonly MatterDefinition[] = [shinMetiu, tully1, tully2, tully3, ...userModels];
