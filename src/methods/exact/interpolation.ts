import FFT from 'fft.js';

export const powerOfTwo = (least: number): number => 2 ** Math.ceil(Math.log2(least));

/**
 * The Fourier interpolation of complex values that vanish at both ends, at `factor` times the points and divided by
 * that. The factor is a power of two, and zeros follow the values up to the next one.
 */
export function interpolated(values: Float64Array, factor: number): Float64Array {
  const few = powerOfTwo(values.length / 2);
  const [line, spectrum, padded, filled] = [1, 1, factor, factor].map((size) => new Float64Array(2 * few * size));
  line.set(values);
  new FFT(few).transform(spectrum, line);
  padded.set(spectrum.subarray(0, few));
  padded.set(spectrum.subarray(few), padded.length - few);
  new FFT(few * factor).inverseTransform(filled, padded);
  return filled;
}
