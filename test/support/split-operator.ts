// The stand-in diatomic under a pulse, by a second-order split operator that shares no code with the product.
import FFT from 'fft.js';
import { MASS } from './laser.ts';

const [POINTS, FIRST, LENGTH, WIDTH] = [1024, 2, 48, 0.16948];

/** The probability beyond `edge` at time `end`, and the mean kinetic energy there in millihartree. */
export function splitOperator({ amplitude, fwhm, centre }, end, edge, dt) {
  const fft = new FFT(POINTS);
  const distances = Array.from({ length: POINTS }, (_, i) => FIRST + (i * LENGTH) / POINTS);
  const kinetic = distances.map((_, i) => ((Math.min(i, POINTS - i) * 2 * Math.PI) / LENGTH) ** 2 / (2 * MASS));
  const [ionic, covalent, spectrum] = [0, 1, 2].map(() => new Float64Array(2 * POINTS));
  const phasesOf = (energies) => Float64Array.from(energies.flatMap((e) => [Math.cos(e * dt), -Math.sin(e * dt)]));
  const turn = (values, phases) => {
    for (let k = 0; k < values.length; k += 2) {
      const re = values[k];
      values[k] = re * phases[k] - values[k + 1] * phases[k + 1];
      values[k + 1] = re * phases[k + 1] + values[k + 1] * phases[k];
    }
  };
  const curves = distances.map((r, i) => {
    const x = r - 3.743;
    ionic[2 * i] = Math.sqrt(LENGTH / POINTS / WIDTH / Math.sqrt(2 * Math.PI)) * Math.exp(-((x / WIDTH) ** 2) / 4);
    const [low, high] = [0.053 * (1 - Math.exp(-0.443 * x)) ** 2 - 0.03994, 0.0083 * Math.exp(-1.2 * x)];
    const [half, coupling] = [(high - low) / 2, 3.8e-4 * Math.exp(-0.25 * (r - 8.32) ** 2)];
    return { mean: (low + high) / 2, half, coupling, radius: Math.hypot(half, coupling) };
  });
  const [free, shared] = [phasesOf(kinetic), phasesOf(curves.map(({ mean }) => mean))];
  for (let time = dt / 2; time < end; time += dt) {
    const drive = 0.928 * amplitude * 4 ** -(((time - centre) / fwhm) ** 2) * Math.cos(0.04824 * time);
    for (let k = 0; k < 2 * POINTS; k += 2) {
      const { half, coupling, radius } = curves[k >> 1];
      const z = -half - (drive * coupling) / radius;
      const x = coupling - (drive * half) / radius;
      const size = Math.sqrt(z * z + x * x);
      const [cos, sin] = [Math.cos(size * dt), Math.sin(size * dt) / size];
      const [a, b, c, d] = [ionic[k], ionic[k + 1], covalent[k], covalent[k + 1]];
      ionic[k] = cos * a + sin * (z * b + x * d);
      ionic[k + 1] = cos * b - sin * (z * a + x * c);
      covalent[k] = cos * c + sin * (x * b - z * d);
      covalent[k + 1] = cos * d - sin * (x * a - z * c);
    }
    for (const state of [ionic, covalent]) {
      turn(state, shared);
      fft.transform(spectrum, state);
      turn(spectrum, free);
      fft.inverseTransform(state, spectrum);
    }
  }
  let share = 0;
  let energy = 0;
  // Cutting the wavefunction at the edge first would add the kinetic energy of the cut.
  const action = new Float64Array(2 * POINTS);
  for (const state of [ionic, covalent]) {
    fft.transform(spectrum, state);
    const weighted = spectrum.map((value, k) => value * kinetic[k >> 1]);
    fft.inverseTransform(action, weighted);
    for (const [k, value] of state.entries()) {
      if (distances[k >> 1] <= edge) continue;
      share += value ** 2;
      energy += value * action[k];
    }
  }
  return { share, kinetic: (1000 * energy) / share };
}
