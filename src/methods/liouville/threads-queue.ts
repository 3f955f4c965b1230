/** A binary heap of pairs, the cheapest first, in memory that is set up once. */
export class PairQueue {
  size = 0;
  private readonly costs: Float64Array;
  private readonly firsts: Int32Array;
  private readonly seconds: Int32Array;

  constructor(capacity: number) {
    this.costs = new Float64Array(capacity);
    this.firsts = new Int32Array(capacity);
    this.seconds = new Int32Array(capacity);
  }

  get cost(): number {
    return this.costs[0];
  }

  get first(): number {
    return this.firsts[0];
  }

  get second(): number {
    return this.seconds[0];
  }

  push(cost: number, first: number, second: number): void {
    const { costs, firsts, seconds } = this;
    let at = this.size++;
    for (let up = (at - 1) >> 1; at > 0 && costs[up] > cost; at = up, up = (at - 1) >> 1)
      this.set(at, costs[up], firsts[up], seconds[up]);
    this.set(at, cost, first, second);
  }

  /** Drops the cheapest. */
  pop(): void {
    const { costs, firsts, seconds } = this;
    const last = --this.size;
    let at = 0;
    for (let down = 1; down < last; at = down, down = 2 * at + 1) {
      if (down + 1 < last && costs[down + 1] < costs[down]) down++;
      if (!(costs[down] < costs[last])) break;
      this.set(at, costs[down], firsts[down], seconds[down]);
    }
    this.set(at, costs[last], firsts[last], seconds[last]);
  }

  private set(at: number, cost: number, first: number, second: number): void {
    this.costs[at] = cost;
    this.firsts[at] = first;
    this.seconds[at] = second;
  }
}
