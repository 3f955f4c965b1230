// Surface hopping on SHARC's own LVC model of SO2: 4 singlets and 3 triplets, which make 13 spin-mixed states.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { perStep } from '../measure.js';

const beside = new URL('../../../shared/reference/formats/so2_lvc/LVC.template', import.meta.url);
const template = process.env.SO2_TEMPLATE ?? fileURLToPath(beside);

if (existsSync(template)) {
  const job = {
    system: { model: 'lvc', template },
    method: { name: 'fssh', decoherence: 'energy' },
    initial: { state: 'S1', nuclei: { wigner: { temperature: 0 } } },
    time: { step: '0.5 fs', end: '700 fs', output: '0.5 fs' },
  };
  console.log(`SO2 fssh, with output at every step: ${perStep(job, 1400, 50, 1).toFixed(1)} µs a step`);
} else console.log("Skipped: set SO2_TEMPLATE to SHARC 4's examples/SHARC_LVC/LVC.template.");
