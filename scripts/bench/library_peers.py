"""The sweep's peers that run in Python: library_peers.py PEER OPERATION MODULUS THREADS FILE

For Arb, the modulus is the number of digits.
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from catalogue import MERSENNE
from peers import Rows, read_rows, weighted

# The work, and what is compared of its result.
Job = tuple[Callable[[], Any], Callable[[Any], Any]]

SERVED = {
    "FLINT": "sum, product, power, inverse, solve, determinant, rank, echelon form, null space, PLU, "
    "fraction-free LU, multiple, transpose, product with a vector, "
    "characteristic polynomial, minimal polynomial, Smith form, Hermite form",
    "Arb": "product, inverse, solve, determinant, exponential, eigenvalues, characteristic polynomial",
    "SymPy": "sum, product, power, inverse, determinant, rank, closed-form exponential, Jordan form",
}


def measure_briefly(work: Callable[[], Any]) -> Any:
    """As measureBriefly in measure.bm."""
    times: list[float] = []
    while sum(times) < 0.1 or len(times) < 3 and sum(times) < 1:
        result = None
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    print("seconds", min(times))
    return result


def right_side(n: int) -> list[list[int]]:
    return [[i * i % 19 - 9] for i in range(1, n + 1)]


def flint_jobs(rows: Rows, modulus: int, threads: int) -> dict[str, Job]:
    import flint

    flint.ctx.threads = threads
    has_fractions = any("/" in cell for row in rows for cell in row)
    prime, n = modulus or MERSENNE, len(rows)

    def matrix(cells: list[list[Any]]) -> Any:
        if has_fractions:
            return flint.fmpq_mat([[flint.fmpq(str(cell).strip("()")) for cell in row] for row in cells])
        whole = [[int(cell) for cell in row] for row in cells]
        return flint.nmod_mat(whole, modulus) if modulus else flint.fmpz_mat(whole)

    def residue(value: Any) -> int:
        return int(value.p % prime) * pow(int(value.q % prime), -1, prime) if hasattr(value, "q") else int(value)

    def entries(result: Any) -> Any:
        return weighted([[residue(entry) for entry in row] for row in result.tolist()]) % prime

    def echelon(result: Any) -> Any:
        return entries(result[0]) * (pow(int(result[1]), -1, prime) if len(result) == 3 else 1)

    a, b = matrix(rows), matrix(right_side(n))
    return {
        "Smith form": (lambda: a.snf(), lambda result: sum(int(result[k, k]) for k in range(n))),
        "Hermite form": (lambda: a.hnf(), entries),
        "multiple": (lambda: 3 * a, entries),
        "transpose": (a.transpose, entries),
        "product with a vector": (lambda: a * b, entries),
        "sum": (lambda: a + a, entries),
        "product": (lambda: a * a, entries),
        "power": (lambda: a**5, entries),
        "inverse": (a.inv, entries),
        "solve": (lambda: a.solve(b), entries),
        "determinant": (a.det, residue),
        "rank": (a.rank, int),
        "echelon form": (a.rref, echelon),
        "null space": (lambda: a.nullspace(), lambda result: result[1]),
        "PLU": (lambda: a.fflu(), lambda result: result[3][n - 1, n - 1] ** 2),
        "fraction-free LU": (lambda: a.fflu(), lambda result: result[3][n - 1, n - 1] ** 2),
        "characteristic polynomial": (a.charpoly, lambda result: residue(result(3))),
        "minimal polynomial": (a.minpoly, lambda result: residue(result(3))),
    }


def arb_jobs(rows: Rows, digits: int, threads: int) -> dict[str, Job]:
    import flint

    flint.ctx.threads, flint.ctx.dps = threads, digits
    a = flint.arb_mat(flint.fmpq_mat([[flint.fmpq(cell.strip("()")) for cell in row] for row in rows]))
    b = flint.arb_mat(right_side(len(rows)))

    def size(value: Any) -> float:
        return abs(float(value))

    def entries(result: Any) -> float:
        return size(weighted(result.tolist()))

    return {
        "product": (lambda: a * a, entries),
        "inverse": (a.inv, entries),
        "solve": (lambda: a.solve(b), entries),
        "determinant": (a.det, size),
        "exponential": (a.exp, entries),
        "eigenvalues": (lambda: flint.acb_mat(a).eig(algorithm="approx"), lambda result: size(sum(map(abs, result)))),
        "characteristic polynomial": (a.charpoly, lambda result: size(result(3))),
    }


def openblas_jobs(rows: Rows, modulus: int, threads: int) -> dict[str, Job]:
    import numpy
    from scipy import linalg

    a = numpy.array([[complex(cell.replace(" ", "").replace("*I", "j")) for cell in row] for row in rows])
    a = a if a.imag.any() else a.real.copy()
    b, is_hermitian = numpy.array(right_side(len(rows)), dtype=float), bool((a == a.conj().T).all())

    def entries(result: Any) -> Any:
        return abs(weighted(result.tolist()))

    def log_diagonal(result: Any) -> Any:
        return numpy.log(abs(result.diagonal())).sum()

    def size_of_first(result: Any) -> Any:
        return linalg.norm(result[0])

    def shifted(matrix: Any, shift: int) -> Any:
        return matrix + shift * numpy.eye(len(rows))

    def total(values: Any) -> Any:
        return abs(values).sum()

    def projection() -> Any:
        basis = linalg.qr(a[:, :h], mode="economic")[0]
        return basis @ basis.T

    h, identity = len(rows) // 2, numpy.eye(len(rows))
    return {
        "multiple": (lambda: 3 * a, entries),
        "transpose": (lambda: a.T.copy(), entries),
        "product with a vector": (lambda: a @ b, entries),
        "entrywise product": (lambda: a * a, entries),
        "entrywise exponential": (lambda: numpy.exp(a), entries),
        "1-norm": (lambda: numpy.linalg.norm(a, 1), float),
        "Frobenius norm": (lambda: numpy.linalg.norm(a), float),
        "minor": (lambda: linalg.det(a[1:, 1:]), abs),
        "adjugate": (lambda: linalg.det(a) * linalg.inv(a), entries),
        "Schur complement": (lambda: a[h:, h:] - a[h:, :h] @ linalg.solve(a[:h, :h], a[:h, h:]), entries),
        "column space": (lambda: linalg.orth(a), lambda result: result.shape[1]),
        "projection": (projection, entries),
        "Gram-Schmidt": (lambda: linalg.qr(a), lambda result: total(result[0][0])),
        "definiteness": (lambda: linalg.cholesky(a), lambda result: 1),
        "characteristic polynomial": (lambda: numpy.poly(a), lambda result: abs(numpy.polyval(result, 3))),
        "tridiagonal form": (lambda: linalg.hessenberg(a, calc_q=True), size_of_first),
        "eigenvalues of a pencil": (lambda: linalg.eigvals(a, shifted(a.T, 20)), total),
        "cosine": (lambda: linalg.cosm(a), entries),
        "Lyapunov equation": (lambda: linalg.solve_continuous_lyapunov(shifted(a, 10), a + a.T), entries),
        "continuous Riccati equation": (lambda: linalg.solve_continuous_are(a, a, identity, identity), entries),
        "discrete Riccati equation": (lambda: linalg.solve_discrete_are(a, a, identity, identity), entries),
        "sum": (lambda: a + a, entries),
        "product": (lambda: a @ a, entries),
        "power": (lambda: numpy.linalg.matrix_power(a, 5), entries),
        "Kronecker product": (lambda: numpy.kron(a, a[:3, :3]), entries),
        "inverse": (lambda: linalg.inv(a, check_finite=False), entries),
        "solve": (lambda: linalg.solve(a, b, check_finite=False), entries),
        "determinant": (lambda: linalg.det(a, check_finite=False), abs),
        "rank": (lambda: numpy.linalg.matrix_rank(a), int),
        "null space": (lambda: linalg.null_space(a), lambda result: result.shape[1]),
        "LU": (lambda: linalg.lu(a, check_finite=False, p_indices=True), lambda result: abs(log_diagonal(result[2]))),
        "Cholesky": (
            lambda: linalg.cholesky(a, lower=True, check_finite=False),
            lambda result: abs(log_diagonal(result)),
        ),
        "QR": (lambda: linalg.qr(a, check_finite=False), lambda result: abs(log_diagonal(result[1]))),
        "least squares": (lambda: linalg.lstsq(a[:, : len(rows) // 2], b), lambda result: entries(result[0])),
        "pseudo-inverse": (lambda: linalg.pinv(a), entries),
        "eigenvalues": (lambda: (linalg.eigvalsh if is_hermitian else linalg.eigvals)(a), total),
        "eigenvectors": (
            lambda: (numpy.linalg.eigh if is_hermitian else linalg.eig)(a),
            lambda result: total(result[0]),
        ),
        "singular values": (lambda: linalg.svdvals(a), total),
        "singular vectors": (lambda: linalg.svd(a), lambda result: total(result[1])),
        "condition number": (lambda: numpy.linalg.cond(a, 1), float),
        "Hessenberg form": (lambda: linalg.hessenberg(a, calc_q=True), size_of_first),
        "Schur form": (lambda: linalg.schur(a), size_of_first),
        "Sylvester equation": (lambda: linalg.solve_sylvester(a, shifted(a.T, 20), a), entries),
        "square root": (lambda: linalg.sqrtm(shifted(a, 10)), entries),
        "logarithm": (lambda: linalg.logm(shifted(a, 10)), entries),
        "exponential": (lambda: linalg.expm(a), entries),
        "2-norm": (lambda: numpy.linalg.norm(a, 2), float),
    }


def sympy_jobs(rows: Rows, modulus: int, threads: int) -> dict[str, Job]:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    plain, x = sympy.Matrix(sympy.sympify(rows)), sympy.Symbol("x", real=True)
    a = DomainMatrix.from_Matrix(plain, extension=True)

    def exponential() -> Any:
        sympy.core.cache.clear_cache()
        return (x * plain).exp()

    def jordan_form() -> Any:
        sympy.core.cache.clear_cache()
        return plain.jordan_form()

    def value(entry: Any) -> Any:
        root = sympy.N(a.domain.ext.as_expr(), 200)
        return sum(
            sympy.Rational(int(c.numerator), int(c.denominator)) * root**k for k, c in enumerate(entry.to_list()[::-1])
        )

    def entries(result: Any) -> float:
        return float(abs(weighted([map(value, row) for row in result.to_list()])))

    return {
        "sum": (lambda: a + a, entries),
        "product": (lambda: a * a, entries),
        "power": (lambda: a**5, entries),
        "inverse": (a.inv, entries),
        "rank": (a.rank, int),
        "closed-form exponential": (exponential, lambda result: abs(weighted(result.subs(x, 3).evalf().tolist()).n())),
        "Jordan form": (jordan_form, lambda result: abs(result[1].trace().n())),
        "determinant": (a.det, lambda result: float(abs(value(result)))),
    }


def main() -> None:
    peer, operation, modulus, threads, path = sys.argv[1:]
    jobs = {"FLINT": flint_jobs, "Arb": arb_jobs, "OpenBLAS": openblas_jobs, "SymPy": sympy_jobs}[peer]
    work, answer = jobs(read_rows(Path(path)), int(modulus), int(threads))[operation]
    # The idle threads of a BLAS spin for a while after they start, and would slow the first calls down.
    time.sleep(0.3 if peer == "OpenBLAS" else 0)
    print("answer", answer(measure_briefly(work)))


if __name__ == "__main__":
    main()
