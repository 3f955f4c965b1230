// Least squares for plateau + (initial − plateau) exp(−(t − delay) / lifetime), flat until the delay.

export interface DecayShape {
  /** Whether each is fitted. If not, `initial` is the first value, and the others are zero. */
  readonly initial: boolean;
  readonly plateau: boolean;
  readonly delay: boolean;
}

export interface Decay {
  readonly lifetime: number;
  readonly initial: number;
  readonly plateau: number;
  readonly delay: number;
  /** The sum of the squared residuals. */
  readonly misfit: number;
}

const GOLDEN = (Math.sqrt(5) - 1) / 2;
const SCAN = 12;

/** The best fit for one parameter between two limits: a scan, and then golden sections around its best point. */
function search(low: number, high: number, sections: number, fitAt: (x: number) => Decay): Decay {
  const step = (high - low) / SCAN;
  const misfits = Array.from({ length: SCAN + 1 }, (_, k) => fitAt(low + k * step).misfit);
  const centre = low + step * misfits.indexOf(Math.min(...misfits));
  let [a, b] = [Math.max(low, centre - step), Math.min(high, centre + step)];
  let [left, right] = [fitAt(b - GOLDEN * (b - a)), fitAt(a + GOLDEN * (b - a))];
  for (let k = 0; k < sections; k++) {
    if (left.misfit < right.misfit) {
      b = a + GOLDEN * (b - a);
      [left, right] = [fitAt(b - GOLDEN * (b - a)), left];
    } else {
      a = b - GOLDEN * (b - a);
      [left, right] = [right, fitAt(a + GOLDEN * (b - a))];
    }
  }
  return left;
}

/** `times` start at zero. The two levels enter linearly, so only the lifetime and the delay are searched for. */
export function fitDecay(times: readonly number[], values: readonly number[], shape: DecayShape): Decay {
  const span = times[times.length - 1];
  const decayed = new Float64Array(times.length);
  const levels = (lifetime: number, delay: number): Decay => {
    // Products of the basis functions e and f = 1 − e, and the values y.
    let [ee, ef, ff, ey, fy] = [0, 0, 0, 0, 0];
    for (let k = 0; k < times.length; k++) {
      const e = times[k] > delay ? Math.exp((delay - times[k]) / lifetime) : 1;
      decayed[k] = e;
      ee += e * e;
      ef += e * (1 - e);
      ff += (1 - e) * (1 - e);
      ey += e * values[k];
      fy += (1 - e) * values[k];
    }
    const free = shape.plateau ? (ey * ff - fy * ef) / (ee * ff - ef * ef) : ey / ee;
    const initial = shape.initial ? free : values[0];
    const plateau = shape.plateau ? (fy - initial * ef) / ff : 0;
    let misfit = 0;
    for (let k = 0; k < times.length; k++) misfit += (plateau + (initial - plateau) * decayed[k] - values[k]) ** 2;
    return { lifetime, initial, plateau, delay, misfit };
  };
  const after = (delay: number): Decay =>
    search(Math.log(times[1] / 10), Math.log(1000 * span), 30, (logarithm) => levels(Math.exp(logarithm), delay));
  return shape.delay ? search(0, 0.9 * span, 20, after) : after(0);
}
