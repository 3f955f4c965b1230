// The library API: a typed job on a built-in model, then the same job on a source of your own.
import { type Handle, type OwnSource, type Request, type Result, runJob, verifySource } from 'quasidyn';
import type { JobFile } from 'quasidyn/job';

const job = {
  method: { name: 'fssh', decoherence: 'none' },
  initial: { state: 'S0', nuclei: { fixed: { position: -4, momentum: 20 } } },
  time: { step: 10, end: 800, output: 100 },
  trajectories: 50,
} satisfies JobFile;

const builtIn = await runJob({ ...job, system: { model: 'tully-1' } } satisfies JobFile, { workers: 1 });

// Tully's first model by hand. Its states are the diabats turned by one angle, so that angle is the wavefunction, and
// can serve as its own handle.
const source: OwnSource = {
  states: 2,
  masses: [2000],
  dipoleAxes: 0,
  gives: ['gradients', 'couplings', 'overlaps'],
  compute({ position: [x], gradients, couplings, overlapWith }: Request): Result {
    const decay = Math.exp(-1.6 * Math.abs(x));
    const [z, dz] = [0.01 * Math.sign(x) * (1 - decay), 0.016 * decay];
    const v = 0.005 * Math.exp(-x * x);
    const dv = -2 * x * v;
    const radius = Math.hypot(z, v);
    const angle = Math.atan2(v, z) / 2;
    const turn = angle - Number(overlapWith);
    return {
      handle: angle,
      energies: Float64Array.of(-radius, radius),
      gradients: gradients.map((state) => Float64Array.of(((2 * state - 1) * (z * dz + v * dv)) / radius)),
      couplings: couplings.map(() => Float64Array.of((z * dv - v * dz) / (2 * radius ** 2))),
      overlap:
        overlapWith === undefined
          ? undefined
          : Float64Array.of(Math.cos(turn), Math.sin(turn), -Math.sin(turn), Math.cos(turn)),
    };
  },
  release() {},
  exportHandle: (handle: Handle) => new TextEncoder().encode(String(handle)),
  importHandle: (bytes) => Number(new TextDecoder().decode(bytes)),
};

const { passed } = await verifySource({ initial: { state: 'S0', nuclei: { fixed: { position: 0.3 } } } }, { source });
const own = await runJob(job, { source });

console.log(`verified: ${passed}`);
for (const { populations } of [builtIn, own]) {
  const { mean, error } = populations.states.S1;
  console.log(`S1 = ${mean.at(-1)?.toFixed(3)} ± ${error.at(-1)?.toFixed(3)}`);
}
