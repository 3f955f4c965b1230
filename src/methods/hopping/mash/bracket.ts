/** The search for the time at which a function falls through zero, between a time above and a later time below. */
export class Bracket {
  late: number;
  private early = 0;
  private above: number;
  private below: number;
  /** The point that last left the bracket. */
  private third: { time: number; value: number } | undefined;

  constructor(above: number, late: number, below: number) {
    this.above = above;
    this.late = late;
    this.below = below;
  }

  /** Whether `value` is a root. One that has risen since the early end is on its way out of the last hop. */
  settles(value: number, tolerance: number): boolean {
    return Math.abs(value) < tolerance && value < this.above;
  }

  /** The root of the parabola through the last three points, or of the line through the first two. */
  guess(tolerance: number): number {
    const { early, above, late, below, third } = this;
    const width = late - early;
    // Just after a hop, the line would only find that hop again.
    if (!third && above < tolerance && -below > tolerance) return early + 0.5 * width;
    const chord = (below - above) / width;
    const curvature = third ? ((third.value - below) / (third.time - late) - chord) / (third.time - early) : 0;
    const slope = chord - curvature * width;
    const time = early + (2 * above) / (Math.sqrt(slope * slope - 4 * curvature * above) - slope);
    return time > early && time < late ? time : early + 0.5 * width;
  }

  narrow(time: number, value: number): void {
    if (value < 0) {
      this.third = { time: this.late, value: this.below };
      [this.late, this.below] = [time, value];
    } else {
      this.third = { time: this.early, value: this.above };
      [this.early, this.above] = [time, value];
    }
  }
}
