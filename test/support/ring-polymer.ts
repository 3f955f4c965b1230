/** Model II of Chowdhury and Huo: one mode of unit frequency, coupled by √2 γ σz, with Δ/2 between the states. */
export const oneModeJob = (gamma, method, beta = 16) => ({
  system: {
    model: 'spin-boson',
    bias: 0,
    tunneling: 0.5,
    bath: { lines: { frequency: 1, coupling: Math.SQRT2 * gamma } },
  },
  method,
  initial: { state: 'diabat0', nuclei: { wigner: { beta } } },
  time: { step: 0.05, end: 10, output: 0.5 },
});

/**
 * Their Eqs. 17 and 18 as they stand, in the beads' own coordinates, by fourth-order Runge-Kutta. Each bead is
 * [position, velocity, q₀, p₀, q₁, p₁, …]. `surfaces` gives V and its slope, and `well` is the shared frequency.
 */
export function integrateRing(beads, { mass, temperature, well, surfaces }, time, steps) {
  const n = beads.length;
  const rates = (ring) =>
    ring.map(([x, velocity, ...mapping], b) => {
      const [potential, slope] = surfaces(x);
      const [q, p] = [0, 1].map((part) => mapping.filter((_, k) => k % 2 === part));
      const times = (row, vector) => row.reduce((sum, value, j) => sum + value * vector[j], 0);
      const force = slope.reduce((sum, row, i) => sum - (q[i] * times(row, q) + p[i] * times(row, p) - row[i]) / 2, 0);
      const stretch = 2 * x - ring[(b + 1) % n][0] - ring[(b + n - 1) % n][0];
      const acceleration = force / mass - (n * temperature) ** 2 * stretch - well ** 2 * x;
      return [velocity, acceleration, ...potential.flatMap((row) => [times(row, p), -times(row, q)])];
    });
  const ahead = (ring, rate, dt) => ring.map((bead, b) => bead.map((value, k) => value + dt * rate[b][k]));
  const dt = time / steps;
  let ring = beads;
  for (let step = 0; step < steps; step++) {
    const a = rates(ring);
    const b = rates(ahead(ring, a, dt / 2));
    const c = rates(ahead(ring, b, dt / 2));
    const d = rates(ahead(ring, c, dt));
    ring = ahead(ahead(ahead(ahead(ring, a, dt / 6), b, dt / 3), c, dt / 3), d, dt / 6);
  }
  return ring;
}
