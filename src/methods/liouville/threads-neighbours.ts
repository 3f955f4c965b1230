const LEAF = 8;

/** The nearest neighbours of points in any number of dimensions, by a k-d tree that is rebuilt in place. */
export class Neighbours {
  /** After `find`, the nearest first. Places that no point fills hold −1. */
  readonly nearest: Int32Array;
  private readonly squares: Float64Array;
  private readonly points: Float64Array;
  private readonly axes: number;
  private readonly order: Int32Array;
  /** The plane that halves a range of `order`, kept at the range's middle. */
  private readonly splitAxis: Int32Array;
  private readonly splitValue: Float64Array;
  private count = 0;

  /** `points` is at [point][axis]. */
  constructor(points: Float64Array, axes: number, wanted: number) {
    const capacity = points.length / axes;
    this.points = points;
    this.axes = axes;
    this.nearest = new Int32Array(wanted);
    this.squares = new Float64Array(wanted);
    this.order = new Int32Array(capacity);
    this.splitAxis = new Int32Array(capacity);
    this.splitValue = new Float64Array(capacity);
  }

  /** Builds the tree over the first `count` of `members`. */
  build(members: Int32Array, count: number): void {
    for (let k = 0; k < count; k++) this.order[k] = members[k];
    this.count = count;
    this.divide(0, count);
  }

  find(point: number): void {
    for (let k = 0; k < this.nearest.length; k++) {
      this.nearest[k] = -1;
      this.squares[k] = Number.POSITIVE_INFINITY;
    }
    this.search(point, 0, this.count);
  }

  squaredDistance(a: number, b: number): number {
    const { points, axes } = this;
    let sum = 0;
    for (let k = 0; k < axes; k++) {
      const gap = points[a * axes + k] - points[b * axes + k];
      sum += gap * gap;
    }
    return sum;
  }

  private divide(from: number, to: number): void {
    if (to - from <= LEAF) return;
    const middle = (from + to) >> 1;
    const axis = this.widestAxis(from, to);
    this.select(from, to - 1, middle, axis);
    this.splitAxis[middle] = axis;
    this.splitValue[middle] = this.points[this.order[middle] * this.axes + axis];
    this.divide(from, middle);
    this.divide(middle, to);
  }

  private widestAxis(from: number, to: number): number {
    const { points, axes, order } = this;
    let widest = 0;
    for (let axis = 0, width = 0; axis < axes; axis++) {
      let low = points[order[from] * axes + axis];
      let high = low;
      for (let k = from + 1; k < to; k++) {
        const value = points[order[k] * axes + axis];
        if (value < low) low = value;
        else if (value > high) high = value;
      }
      if (high - low <= width) continue;
      width = high - low;
      widest = axis;
    }
    return widest;
  }

  /** Hoare's selection: nothing before `rank` is then larger, and nothing after it smaller. */
  private select(first: number, last: number, rank: number, axis: number): void {
    const { points, axes, order } = this;
    for (let left = first, right = last; left < right; ) {
      const pivot = points[order[rank] * axes + axis];
      let i = left;
      let j = right;
      while (i <= j) {
        while (points[order[i] * axes + axis] < pivot) i++;
        while (points[order[j] * axes + axis] > pivot) j--;
        if (i > j) break;
        const kept = order[i];
        order[i++] = order[j];
        order[j--] = kept;
      }
      if (j < rank) left = i;
      if (rank < i) right = j;
    }
  }

  private search(point: number, from: number, to: number): void {
    const { nearest, squares, order } = this;
    const last = nearest.length - 1;
    if (to - from > LEAF) {
      const middle = (from + to) >> 1;
      const offset = this.points[point * this.axes + this.splitAxis[middle]] - this.splitValue[middle];
      const below = offset < 0;
      this.search(point, below ? from : middle, below ? middle : to);
      if (offset * offset < squares[last]) this.search(point, below ? middle : from, below ? to : middle);
      return;
    }
    for (let k = from; k < to; k++) {
      const square = this.squaredDistance(point, order[k]);
      if (!(square < squares[last]) || order[k] === point) continue;
      let at = last;
      for (; at > 0 && squares[at - 1] > square; at--) {
        squares[at] = squares[at - 1];
        nearest[at] = nearest[at - 1];
      }
      squares[at] = square;
      nearest[at] = order[k];
    }
  }
}
