"""State-averaged CASSCF from PySCF, as a worker. Its settings are `basis`, `active` and `multiplicity`."""

from typing import Any, TypedDict

import numpy as np
from pyscf import fci, gto, mcscf, scf
from pyscf.lib.exceptions import BasisNotFoundError

from quasidyn import Array, Request, Result, SourceError, serve

SMALLEST_GAP = 1e-9
SPIN_TOLERANCE = 1e-4


class Wavefunction(TypedDict):
    geometry: Array
    orbitals: Array
    """All of them, in columns: core, active, then empty."""
    vectors: Array
    """At [state][alpha string][beta string]."""


def molecule_at(geometry: Array, request: Request[Wavefunction]) -> Any:
    basis = request.settings["basis"]
    try:
        return gto.M(
            atom=list(zip(request.symbols, geometry.tolist())),
            unit="bohr",
            basis=basis,
            charge=request.charge,
            spin=request.settings["multiplicity"] - 1,
            verbose=0,
        )
    except (BasisNotFoundError, KeyError) as error:
        cause = f"PySCF has no basis {basis} for {', '.join(sorted(set(request.symbols)))}."
        raise SourceError("unavailable", f"{cause} Correct system.basis.") from error


def require_all_electron(request: Request[Wavefunction]) -> None:
    """PySCF would put every electron in a valence basis, with no pseudopotential and no complaint."""
    basis = request.settings["basis"]
    for symbol in sorted(set(request.symbols)):
        try:
            pseudopotential = gto.basis.load_ecp(basis, symbol)
        except (RuntimeError, TypeError, OSError):
            pseudopotential = None
        if pseudopotential or any(family in basis.lower() for family in ("ecp", "gth", "bfd", "-pp")):
            cause = f"The basis {basis} needs a pseudopotential for {symbol}, and none is applied."
            raise SourceError("unavailable", f"{cause} Use an all-electron basis.")


def require_converged(solver: Any, what: str) -> None:
    if not np.all(solver.converged):
        raise SourceError("convergence", f"PySCF did not converge {what}.")


def carried(orbitals: Array, metric: Array, core: int, active: int) -> Array:
    """Orbitals from another geometry, made orthonormal here with no core mixed in from above, nor active from empty."""
    done = orbitals[:, :0]
    for block in np.split(orbitals, [core, core + active], axis=1):
        block = block - done @ (done.T @ metric @ block)
        values, vectors = np.linalg.eigh(block.T @ metric @ block)
        done = np.hstack([done, block @ (vectors / np.sqrt(values)) @ vectors.T])
    return done


def solve(request: Request[Wavefunction]) -> Any:
    molecule = molecule_at(request.geometry, request)
    active = request.settings["active"]
    # This only supplies integrals. It is closed-shell for any spin, as PySCF's couplings break on an open-shell one.
    field = scf.hf.RHF(molecule)
    casscf = mcscf.CASSCF(field, active["orbitals"], active["electrons"])
    if casscf.ncore + casscf.ncas > molecule.nao:
        cause = f"The basis has {molecule.nao} functions, too few for {casscf.ncore + casscf.ncas} orbitals."
        raise SourceError("unavailable", f"{cause} Use a larger basis or a smaller active space.")
    spin = molecule.spin / 2
    # PySCF's own shift of 0.2 lets states of higher spin in among those more than 11 eV up.
    casscf.fix_spin_(shift=1.0, ss=spin * (spin + 1))
    casscf = casscf.state_average([1 / request.states] * request.states)
    # Single states are not stationary in the orbitals, so their errors are of first order in the orbital gradient.
    casscf.conv_tol, casscf.conv_tol_grad, casscf.max_cycle_macro = 1e-11, 1e-6, 200
    casscf.ah_conv_tol, casscf.ah_lindep = 1e-18, 1e-20
    casscf.fcisolver.conv_tol, casscf.fcisolver.lindep = 1e-13, 1e-18

    if request.guess is None:
        require_all_electron(request)
        start = scf.RHF(molecule).run()
        require_converged(start, "the SCF calculation that gives the first orbitals")
        field.mo_coeff = start.mo_coeff
    else:
        field.mo_coeff = carried(request.guess["orbitals"], field.get_ovlp(), casscf.ncore, casscf.ncas)
    casscf.kernel(field.mo_coeff)
    require_converged(casscf, "the CASSCF orbitals")
    require_converged(casscf.fcisolver, "the CI vectors")
    for state, vector in enumerate(casscf.ci):
        square = fci.spin_op.spin_square0(vector, casscf.ncas, casscf.nelecas)[0]
        if abs(square - spin * (spin + 1)) > SPIN_TOLERANCE:
            cause = f"State {state} has ⟨S²⟩ = {square:.4f}, not {spin * (spin + 1):g}."
            raise SourceError("convergence", f"{cause} Ask for fewer states.")
    return casscf


def derivative(solver: Any, state: int | tuple[int, int], what: str) -> Array:
    solver.max_cycle = 500
    vector: Array = solver.kernel(state=state)
    require_converged(solver, f"the response equations of {what}")
    return vector


def coupling(casscf: Any, i: int, j: int) -> Array:
    if abs(casscf.e_states[j] - casscf.e_states[i]) < SMALLEST_GAP:
        raise SourceError("convergence", f"States {i} and {j} are degenerate, so their coupling is not defined.")
    # This is ⟨i|∇j⟩, as differences of overlaps confirm, though PySCF's docstring calls it ⟨j|∇i⟩.
    return derivative(casscf.nac_method(), (i, j), f"the coupling of states {i} and {j}")


def dipoles(casscf: Any) -> Array:
    molecule = casscf.mol
    core, active, _ = np.split(casscf.mo_coeff, [casscf.ncore, casscf.ncore + casscf.ncas], axis=1)
    position = molecule.intor("int1e_r")
    shared = molecule.atom_charges() @ molecule.atom_coords() - 2 * np.einsum("xpq,pc,qc->x", position, core, core)
    densities = [
        [fci.direct_spin1.trans_rdm1(bra, ket, casscf.ncas, casscf.nelecas) for ket in casscf.ci] for bra in casscf.ci
    ]
    electrons = np.einsum("xtu,ijtu->xij", active.T @ position @ active, np.array(densities))
    return np.asarray(np.multiply.outer(shared, np.eye(len(casscf.ci))) - electrons)


def overlap(old: Wavefunction, casscf: Any, request: Request[Wavefunction]) -> Array:
    core, occupied = casscf.ncore, casscf.ncore + casscf.ncas
    across = gto.intor_cross("int1e_ovlp", molecule_at(old["geometry"], request), casscf.mol)
    s = old["orbitals"][:, :occupied].T @ across @ casscf.mo_coeff[:, :occupied]
    # Every determinant holds the core, so its overlap is det(core) times a minor of the core's Schur complement.
    active = s[core:, core:] - s[core:, :core] @ np.linalg.solve(s[:core, :core], s[:core, core:])
    elements = [
        [fci.addons.overlap(bra, ket, casscf.ncas, casscf.nelecas, active) for ket in casscf.ci]
        for bra in old["vectors"]
    ]
    return np.asarray(np.linalg.det(s[:core, :core]) ** 2 * np.array(elements))


def compute(request: Request[Wavefunction]) -> Result[Wavefunction]:
    casscf = solve(request)
    return Result(
        energies=casscf.e_states,
        wavefunction={"geometry": request.geometry, "orbitals": casscf.mo_coeff, "vectors": np.array(casscf.ci)},
        gradients={i: derivative(casscf.nuc_grad_method(), i, f"the gradient of state {i}") for i in request.gradients},
        couplings={(i, j): coupling(casscf, i, j) for i, j in request.couplings},
        overlap=None if request.overlap_with is None else overlap(request.overlap_with, casscf, request),
        dipoles=dipoles(casscf) if request.dipoles else None,
    )


if __name__ == "__main__":
    serve(compute, gives=["gradients", "couplings", "overlaps", "dipoles"], dipole_axes=3)
