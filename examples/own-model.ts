// Two displaced harmonic wells with a constant coupling and a transition dipole. The values are stand-ins.
import type { UserModel } from 'quasidyn';

export const parameters = { mass: 2000, frequency: 0.005, shift: 1, bias: 0.01, coupling: 0.002 };

export default ({ mass, frequency, shift, bias, coupling }: typeof parameters): UserModel => {
  const k = mass * frequency ** 2;
  return {
    states: 2,
    masses: [mass],
    matrix(q, v) {
      v[0][0] = 0.5 * k * q[0] ** 2;
      v[1][1] = 0.5 * k * (q[0] - shift) ** 2 + bias;
      v[0][1] = v[1][0] = coupling;
    },
    gradient(q, dv) {
      dv[0][0][0] = k * q[0];
      dv[0][1][1] = k * (q[0] - shift);
    },
    dipoles(_q, mu) {
      mu[0][0][1] = mu[0][1][0] = 1;
    },
  };
};
