import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatXyzFrame } from '../formats/extended-xyz.ts';
import { FEMTOSECOND } from '../math/units.ts';
import { outputTime } from '../methods/time-grid.ts';
import type { Observer } from './stepwise.ts';

const femtoseconds = (time: number): number => Number((time / FEMTOSECOND).toPrecision(12));

/** Writes each trajectory of a molecule as extended XYZ, frame by frame, and its hops when it ends. */
export function moleculeOutput(folder: string, symbols: readonly string[]): Observer {
  const directory = join(folder, 'trajectories');
  const stem = (index: number): string => join(directory, String(index).padStart(6, '0'));
  mkdirSync(directory, { recursive: true });
  return {
    output({ context: { nuclei, frame }, trajectory, plan, rows, record, layout }, index) {
      const active = trajectory.activeState?.();
      const first = (rows - 1) * layout.width;
      const values = {
        time_fs: femtoseconds(outputTime(plan.problem.time, rows - 1)),
        total_energy_hartree: trajectory.energy(),
        ...(active !== undefined && { active_state: active }),
        state_energies_hartree: Array.from(frame.eigenbasis.energies(), (energy) => energy + frame.sharedEnergy()),
        populations: [...record.subarray(first, first + frame.size)],
      };
      const velocity = nuclei.momentum.map((momentum, k) => momentum * nuclei.inverseMasses[k]);
      appendFileSync(`${stem(index)}.xyz`, formatXyzFrame({ symbols, position: nuclei.position, velocity, values }));
    },
    ended({ index, entries: { hops } }) {
      if (hops.length === 0) return;
      const lines = hops.map(({ time, from, to, outcome }) => `${femtoseconds(time)},${from},${to},${outcome}\n`);
      writeFileSync(`${stem(index)}.hops.csv`, `time_fs,from,to,outcome\n${lines.join('')}`);
    },
  };
}
