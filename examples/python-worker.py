# The Shin-Metiu model, solved with numpy and offered as a source: see python-worker.yaml.
# Hu, Mandal, Weight and Huo, J. Chem. Phys. 157, 194109 (2022), Eq. 44.
import math

import numpy as np

from quasidyn import Array, Request, Result, SourceError, serve

SPACING = 0.5
r = SPACING * np.arange(-56.0, 57.0)

# The sinc basis of Colbert and Miller, J. Chem. Phys. 96, 1982 (1992).
apart = np.subtract.outer(np.arange(r.size), np.arange(r.size))
kinetic = np.where(apart == 0, np.pi**2 / 6, (-1.0) ** apart / np.maximum(apart**2, 1)) / SPACING**2

# erf(x)/x is an integral of exp(−x²t²) over t from 0 to 1, a form with no trouble at x = 0.
nodes, weights = np.polynomial.legendre.leggauss(64)  # type: ignore[no-untyped-call]


def attraction(centre: float, softening: float) -> tuple[Array, Array]:
    """−erf(|r − centre|/softening)/|r − centre|, and its derivative by the centre."""
    x = (r - centre) / softening
    terms = -weights * np.exp(-np.outer(x, nodes) ** 2) / (softening * math.sqrt(math.pi))
    return terms.sum(axis=1), 2 * x / softening * (terms @ nodes**2)


def compute(request: Request[Array]) -> Result[Array]:
    n, proton, half = request.states, request.position[0], request.settings["separation"] / 2
    if abs(proton) >= half:
        raise SourceError("input", f"The proton, at {proton:.4f} bohr, is not between the ions.")
    softening = request.settings["softening"]
    potential, slope = attraction(proton, softening["proton"])
    potential += attraction(-half, softening["left"])[0] + attraction(half, softening["right"])[0]
    potential += 1 / (half + proton) + 1 / (half - proton)
    slope += 1 / (half - proton) ** 2 - 1 / (half + proton) ** 2

    energies, vectors = np.linalg.eigh(kinetic + np.diag(potential))
    states = vectors[:, :n]
    # ⟨k|∇H|j⟩, ⟨k|∇j⟩ and ⟨k|μ|j⟩, where k runs over every state of the grid.
    slopes = vectors.T @ (slope[:, None] * states)
    gaps = energies[:n] - energies[:, None]
    couplings = slopes / np.where(gaps == 0, np.inf, gaps)
    dipoles = vectors.T @ ((proton - r)[:, None] * states)
    return Result(
        energies=energies[:n],
        wavefunction=states,
        gradients=slopes.diagonal(),
        couplings=couplings[:n],
        overlap=None if request.overlap_with is None else request.overlap_with.T @ states,
        dipoles=dipoles[:n],
        dipole_derivatives=np.eye(n) + couplings.T @ dipoles + dipoles.T @ couplings,
    )


serve(compute, gives=["gradients", "couplings", "overlaps", "dipoles", "dipoleDerivatives"], coordinates=1)
