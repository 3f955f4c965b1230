/** Slopes of the not-a-knot cubic spline (de Boor, A Practical Guide to Splines, ch. IV), at [knot][column]. */
function smoothSlopes(knots: Float64Array, values: Float64Array, columns: number): Float64Array {
  const last = knots.length - 1;
  if (last < 3) throw new Error('A spline without slopes needs at least four knots.');
  const width = (i: number): number => knots[i + 1] - knots[i];
  const slopes = new Float64Array(values.length);
  const upper = new Float64Array(knots.length);
  for (let column = 0; column < columns; column++) {
    const chord = (i: number): number => (values[(i + 1) * columns + column] - values[i * columns + column]) / width(i);
    const end = (outer: number, inner: number): number => {
      const [a, b] = [width(outer), width(inner)];
      return ((3 * a + 2 * b) * b * chord(outer) + a * a * chord(inner)) / (a + b);
    };
    const row = (i: number): [below: number, diagonal: number, above: number, right: number] => {
      if (i === 0) return [0, width(1), width(0) + width(1), end(0, 1)];
      if (i === last) return [width(i - 1) + width(i - 2), width(i - 2), 0, end(i - 1, i - 2)];
      const [a, b] = [width(i - 1), width(i)];
      return [b, 2 * (a + b), a, 3 * (b * chord(i - 1) + a * chord(i))];
    };
    for (let i = 0, at = column; i <= last; i++, at += columns) {
      const [below, diagonal, above, right] = row(i);
      const pivot = i === 0 ? diagonal : diagonal - below * upper[i - 1];
      upper[i] = above / pivot;
      slopes[at] = (i === 0 ? right : right - below * slopes[at - columns]) / pivot;
    }
    for (let i = last - 1; i >= 0; i--) slopes[i * columns + column] -= upper[i] * slopes[(i + 1) * columns + column];
  }
  return slopes;
}

/** Piecewise cubics through several columns of values, on rising knots of any spacing. */
export class Spline {
  readonly first: number;
  readonly last: number;
  private readonly knots: Float64Array;
  private readonly columns: number;
  /** At [interval][column][power of the distance from the interval's first knot]. */
  private readonly coefficients: Float64Array;
  /** The interval in which each of many equal bins begins, which saves a search. */
  private readonly bins: Int32Array;
  private readonly binsPerLength: number;

  /** `values` and `slopes` are at [knot][column]. Without slopes, the second derivative is made continuous. */
  constructor(knots: Float64Array, values: Float64Array, slopes?: Float64Array) {
    const intervals = knots.length - 1;
    const columns = values.length / knots.length;
    const tangents = slopes ?? smoothSlopes(knots, values, columns);
    this.knots = knots;
    this.columns = columns;
    this.first = knots[0];
    this.last = knots[intervals];
    this.coefficients = new Float64Array(4 * intervals * columns);
    for (let at = 0; at < intervals * columns; at++) {
      const interval = Math.floor(at / columns);
      const width = knots[interval + 1] - knots[interval];
      if (!(width > 0)) throw new Error('The knots of a spline must rise.');
      const chord = (values[at + columns] - values[at]) / width;
      const cubic = (tangents[at] + tangents[at + columns] - 2 * chord) / width;
      this.coefficients.set([values[at], tangents[at], (chord - tangents[at]) / width - cubic, cubic / width], 4 * at);
    }
    this.binsPerLength = (8 * intervals) / (this.last - this.first);
    this.bins = new Int32Array(8 * intervals + 1);
    for (let bin = 0, interval = 0; bin < this.bins.length; bin++) {
      while (interval < intervals - 1 && knots[interval + 1] <= this.first + bin / this.binsPerLength) interval++;
      this.bins[bin] = interval;
    }
  }

  /** The interval that holds x, which must lie from `first` to `last`. */
  locate(x: number): number {
    let interval = this.bins[((x - this.first) * this.binsPerLength) | 0];
    while (this.knots[interval + 1] < x) interval++;
    return interval;
  }

  /** Fills `out` with the columns from `column` on. */
  evaluate(interval: number, x: number, column: number, out: Float64Array): void {
    const c = this.coefficients;
    const t = x - this.knots[interval];
    for (let k = 0, at = 4 * (interval * this.columns + column); k < out.length; k++, at += 4) {
      out[k] = c[at] + t * (c[at + 1] + t * (c[at + 2] + t * c[at + 3]));
    }
  }

  /** Σ weights[k] · (the derivative of column `column` + k), over `count` columns. */
  weightedSlope(interval: number, x: number, column: number, weights: Float64Array, count: number): number {
    const c = this.coefficients;
    const t = x - this.knots[interval];
    let sum = 0;
    for (let k = 0, at = 4 * (interval * this.columns + column); k < count; k++, at += 4) {
      sum += weights[k] * (c[at + 1] + t * (2 * c[at + 2] + 3 * t * c[at + 3]));
    }
    return sum;
  }
}
