import { join } from 'node:path';
import { temporaryFolder } from './cli.ts';

/** A diatomic whose sixth mode alone vibrates. */
export const V0 = `Geometry
H 1. 0 0 -0.7 1.00782503
H 1. 0 0  0.7 1.00782503
Frequencies
-0.0 0 0 0 0 0.01
Mass-weighted normal modes
${[0, 0, -Math.SQRT1_2, 0, 0, Math.SQRT1_2].map((value) => `0 0 0 0 0 ${value}`).join('\n')}
`;

/** The `system` of a job on this template. */
export function lvcSystem(template, options = {}, v0 = V0) {
  const folder = temporaryFolder({ 'LVC.template': template, 'V0.txt': v0 });
  return { model: 'lvc', template: join(folder, 'LVC.template'), ...options };
}
