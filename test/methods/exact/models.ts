import { denseModel, setTwoStates } from '../../../src/models/dense.ts';

/** Two states from a function that gives V₀₀, V₀₁ and V₁₁. The grid needs no gradients. */
export const twoStates = (masses, surfaces, frequencies) => ({
  coordinates: { masses: Float64Array.from(masses), frequencies: frequencies && Float64Array.from(frequencies) },
  model: denseModel(2, masses.length, (position, matrix) => setTwoStates(matrix, ...surfaces(...position))),
});

export const exactJob = (state, gaussian, end, output = end, grid = undefined) => ({
  system: { model: 'tully-1' },
  method: { name: 'exact', ...(grid && { grid }) },
  initial: { state, nuclei: { gaussian } },
  time: { step: 5, end, output },
});
