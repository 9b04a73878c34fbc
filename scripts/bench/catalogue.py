"""What the sweep times: operations, families of inputs, and the rows that have targets of their own."""

from dataclasses import dataclass

# The call in bm, and the number or matrix that is compared with the peers'. A is square, and b is a column.
OPERATIONS = {
    "sum": ("A + A", "X"),
    "product": ("A . A", "X"),
    "power": ("A^5", "X"),
    "Kronecker product": ("KroneckerProduct(A, A[1..3, 1..3])", "X"),
    "inverse": ("inv(A)", "X"),
    "adjugate": ("Adjoint(A)", "X"),
    "solve": ("LinearSolve(A, b)", "Matrix(X)"),
    "determinant": ("Determinant(A)", "X"),
    "rank": ("Rank(A)", "X"),
    "echelon form": ("ReducedRowEchelonForm(A)", "X"),
    "null space": ("NullSpace(A)", "nops(X)"),
    "PLU": ("[PLU_Decomp(A)]", "mul(X[3][k, k]^2, k = 1..nEltRows(A))"),
    "characteristic polynomial": ("CharacteristicPolynomial(A, x)", "X"),
    "minimal polynomial": ("MinimalPolynomial(A, x)", "X"),
    "exact eigenvectors": ("Eigenvectors(A, output = list)", "add(nops(space[3]), space in X)"),
    "LU": ("[PLU_Decomp(A)]", "logDeterminant(X[3])"),
    "Cholesky": ("LUDecomposition(A, method = Cholesky)", "logDeterminant(X)"),
    "QR": ("[QRDecomposition(A)]", "logDeterminant(X[2])"),
    "least squares": ("LeastSquares(A[.., 1..iquo(nEltCols(A), 2)], b)", "Matrix(X)"),
    "pseudo-inverse": ("MatrixInverse(A, method = pseudo)", "X"),
    "eigenvalues": ("Eigenvalues(A)", "Norm(X, 1)"),
    "eigenvectors": ("[Eigenvectors(A)]", "Norm(X[1], 1)"),
    "singular values": ("SingularValues(A)", "Norm(X, 1)"),
    "2-norm": ("Norm(A, 2)", "X"),
    "singular vectors": ("[SingularValues(A, output = ['U', 'S', 'Vt'])]", "Norm(X[2], 1)"),
    "condition number": ("ConditionNumber(A, 1)", "X"),
    "Hessenberg form": ("[HessenbergForm(A, output = ['H', 'Q'])]", "Norm(X[1], Frobenius)"),
    "Schur form": ("[SchurForm(A, output = ['T', 'Z'])]", "Norm(X[1], Frobenius)"),
    "Sylvester equation": ("[SylvesterSolve(A, A^%T + 20, A)]", "X[1]"),
    "square root": ("MatrixPower(A + 10, 1/2)", "X"),
    "logarithm": ("MatrixFunction(A + 10, ln(x), x)", "X"),
    "fraction-free LU": ("[FFLU_Decomp(A)]", "X[4][-1, -1]^2"),
    "Frobenius form": ("FrobeniusForm(A)", "Trace(X)"),
    "permanent": ("Permanent(A)", "X"),
    "Smith form": ("SmithForm(A)", "Trace(X)"),
    "Hermite form": ("HermiteForm(A)", "X"),
    "exponential": ("MatrixExponential(A)", "X"),
    "closed-form exponential": ("MatrixExponential(A, x)", "X"),
    "multiple": ("3*A", "X"),
    "transpose": ("A^%T", "X"),
    "product with a vector": ("A . b", "Matrix(X)"),
    "entrywise product": ("A *~ A", "X"),
    "entrywise exponential": ("exp~(A)", "X"),
    "1-norm": ("Norm(A, 1)", "X"),
    "Frobenius norm": ("Norm(A, Frobenius)", "X"),
    "minor": ("Minor(A, 1, 1)", "X"),
    "Schur complement": ("schurComp(partition(A, [n/2, n/2]), 1, 1)", "X"),
    "column space": ("ColumnSpace(A)", "nops(X)"),
    "intersection": ("IntersectionBasis([[Column(A, 1..n - 2)], [Column(A, 3..n)]])", "nops(X)"),
    "projection": ("ProjectionMatrix([Column(A, 1..n/2)])", "X"),
    "Gram-Schmidt": ("GramSchmidt([Column(A, 1..n)], normalized)", "add(abs(v[1]), v in X)"),
    "definiteness": ("IsDefinite(A)", "`if`(X, 1, 0)"),
    "similarity": ("IsSimilar(A, A^%T)", "`if`(X, 1, 0)"),
    "polynomial Smith form": ("SmithForm(x - A, x)", "Trace(X)"),
    "Jordan form": ("[JordanForm(A, output = ['J', 'Q'])]", "Trace(X[1])"),
    "tridiagonal form": ("[TridiagonalForm(A, output = ['T', 'Q'])]", "Norm(X[1], Frobenius)"),
    "eigenvalues of a pencil": ("Eigenvalues(A, A^%T + 20)", "Norm(X, 1)"),
    "cosine": ("MatrixFunction(A, cos(x), x)", "X"),
    "Lyapunov equation": ("[LyapunovSolve(A + 10, A + A^%T)]", "X[1]"),
    "continuous Riccati equation": ("[CARE(A, A, IdentityMatrix(n), IdentityMatrix(n))]", "X[1]"),
    "discrete Riccati equation": ("[DARE(A, A, IdentityMatrix(n), IdentityMatrix(n))]", "X[1]"),
}

RING = ("sum", "product", "power")
REGULAR = ("inverse", "solve", "determinant")
SINGULAR = ("rank", "echelon form", "null space")
POLYNOMIALS = ("characteristic polynomial", "minimal polynomial")
EXACT = ("product", *REGULAR, "rank", *POLYNOMIALS)
SYMBOLIC = ("product", *REGULAR, "rank", "characteristic polynomial")
SPECTRAL = ("eigenvalues", "eigenvectors", "singular values")
REDUCTIONS = ("singular vectors", "Hessenberg form", "Schur form", "Sylvester equation", "square root", "logarithm")
LINEAR = ("multiple", "transpose", "product with a vector")
SUBSPACES = ("minor", "Schur complement", "intersection", "projection")
SIZES = ("entrywise product", "entrywise exponential", "1-norm", "Frobenius norm")
EQUATIONS = ("Lyapunov equation", "continuous Riccati equation", "discrete Riccati equation")
# What any field serves, and a peer has.
ARITHMETIC = (*RING, *LINEAR, "Kronecker product", "entrywise product")
ELIMINATION = (*REGULAR, "adjugate", "minor", "Schur complement", "intersection")
SIMILARITY = (*POLYNOMIALS, "Frobenius form", "similarity", "polynomial Smith form")
FORMS = ("Smith form", "Hermite form")
MERSENNE = 2**61 - 1


@dataclass(frozen=True)
class Domain:
    name: str
    peers: tuple[str, ...]
    # The highest power of the order that the cost of its methods may follow.
    growth: float
    modulus: int = 0
    is_compared_in_floats: bool = False
    # The polynomial in w that extends the residues.
    extension: str = ""
    digits: int = 0
    # The order of one whose field has the entries.
    root_of_unity: int = 0

    @property
    def has_symbols(self) -> bool:
        return "Singular" in self.peers


INTEGERS = Domain("integers", ("FLINT", "PARI"), 5)
RATIONALS = Domain("rationals", ("FLINT", "PARI"), 6)
SHORT_PRIME = Domain("mod 65521", ("FLINT", "PARI"), 3, 65521)
LONG_PRIME = Domain("mod 2^61-1", ("FLINT", "PARI"), 3, MERSENNE)
BITS = Domain("GF(2)", ("M4RI",), 3, 2)
FLOATS = Domain("floats", ("OpenBLAS",), 3, is_compared_in_floats=True)
GAUSSIAN = Domain("Gaussian integers", ("PARI",), 5, is_compared_in_floats=True)
RADICALS = Domain("square roots", ("SymPy",), 5, is_compared_in_floats=True)
CLOSED_FORMS = Domain("closed forms", ("SymPy",), float("inf"), is_compared_in_floats=True)
LONG_FLOATS = Domain("100 digits", ("Arb", "PARI"), 3, is_compared_in_floats=True, digits=100)
SYMBOLS = Domain("symbols", ("Singular", "PARI", "Maxima"), float("inf"))
MODULAR_SYMBOLS = Domain("symbols mod 65521", ("Singular", "PARI"), float("inf"), 65521)
BYTES = Domain("GF(2^8)", ("PARI",), 3, 2, extension="w^8 + w^4 + w^3 + w + 1")
WORDS = Domain("GF(2^32)", ("PARI",), 3, 2, extension="w^32 + w^7 + w^3 + w^2 + 1")
TRITS = Domain("GF(3^5)", ("PARI",), 3, 3, extension="w^5 + 2*w + 1")
PAIRS = Domain("GF(65519^2)", ("PARI",), 3, 65519, extension="w^2 + 1")
LONG_PAIRS = Domain("GF((2^61-1)^2)", ("PARI",), 3, MERSENNE, extension="w^2 + 1")
LONG_WORDS = Domain("GF(2^127)", ("PARI",), 3, 2, extension="w^127 + w + 1")
COMPLEX = Domain("complex floats", ("OpenBLAS",), 3, is_compared_in_floats=True)
COSINES = Domain("cosines", ("PARI",), 5, is_compared_in_floats=True, root_of_unity=22)


@dataclass(frozen=True)
class Family:
    domain: Domain
    name: str
    matrix: str
    orders: tuple[int, ...]
    operations: tuple[str, ...]
    target: float = 0.8


def drawn_from(field: Domain) -> str:
    return f"extended({field.modulus}, {field.extension})" if field.extension else f"modulo({field.modulus})"


CHOSEN = [
    Family(INTEGERS, "random", "RandomMatrix(n)", (50, 120), (*EXACT, "sum", "power", "PLU", "fraction-free LU")),
    Family(INTEGERS, "random", "RandomMatrix(n)", (8, 16), ("Frobenius form", "permanent")),
    Family(INTEGERS, "random", "RandomMatrix(n)", (5, 10), ("exact eigenvectors",)),
    Family(INTEGERS, "random", "RandomMatrix(n)", (20, 40), ("adjugate",)),
    Family(INTEGERS, "random", "RandomMatrix(n)", (100, 400), LINEAR),
    Family(INTEGERS, "random", "RandomMatrix(n)", (24, 60), (*SUBSPACES, "least squares", "Kronecker product")),
    Family(INTEGERS, "random", "RandomMatrix(n)", (8, 16), ("similarity", "polynomial Smith form")),
    Family(INTEGERS, "definite", "gram(digits(n, n))", (24, 60), ("definiteness",)),
    Family(INTEGERS, "defective, with rotations", "turning(n)", (4, 8), ("minimal polynomial", "Frobenius form")),
    Family(INTEGERS, "low rank", "lowRank(n, digits)", (50, 120), (*SINGULAR, "determinant", *POLYNOMIALS)),
    Family(INTEGERS, "low rank", "lowRank(n, digits)", (50, 120), ("column space",)),
    Family(INTEGERS, "random", "RandomMatrix(n)", (40, 100), FORMS, 1),
    Family(INTEGERS, "many factors", "manyFactors(n)", (40, 100), FORMS, 1),
    Family(INTEGERS, "500 bits", "long(n, 500)", (10, 30), (*EXACT, "PLU", "fraction-free LU")),
    Family(INTEGERS, "Vandermonde", "VandermondeMatrix([seq(1..n)])", (20, 40), (*EXACT, "PLU")),
    Family(INTEGERS, "sparse", "scattered(n)", (60, 150), EXACT),
    Family(RATIONALS, "random", "fractions(n)", (15, 40), EXACT),
    Family(RATIONALS, "Hilbert", "HilbertMatrix(n)", (20, 50), EXACT),
    Family(RATIONALS, "an inverse", "inv(RandomMatrix(n))", (15, 40), EXACT),
    Family(RATIONALS, "a reflection", "reflection(n)", (25, 60), EXACT),
    Family(SHORT_PRIME, "random", "modulo(65521)(n, n)", (150, 400), (*EXACT, "sum", "power")),
    Family(SHORT_PRIME, "low rank", "lowRank(n, modulo(65521))", (150, 400), (*SINGULAR, *POLYNOMIALS)),
    Family(SHORT_PRIME, "sparse", "modular(scattered(n), 65521)", (150, 400), EXACT),
    Family(SHORT_PRIME, "triangular", "[PLU_Decomp(modulo(65521)(n, n))][3]", (150, 400), (*REGULAR, "rank")),
    Family(SHORT_PRIME, "random", "modulo(65521)(n, n)", (60, 200), (*LINEAR, *SUBSPACES, "adjugate")),
    Family(LONG_PRIME, "random", "modulo(2^61 - 1)(n, n)", (100, 300), EXACT),
    Family(BITS, "random", "regularModulo(n, 2)", (1000, 3000), ("product", "inverse", "rank", "PLU")),
    *(
        Family(field, "random", f"{drawn_from(field)}(n, n)", (30, 100), EXACT)
        for field in (BYTES, WORDS, TRITS, PAIRS, LONG_PAIRS)
    ),
    Family(LONG_WORDS, "random", f"{drawn_from(LONG_WORDS)}(n, n)", (12, 30), EXACT),
    Family(COSINES, "random", "cosines(n)", (8, 20), EXACT),
    Family(
        FLOATS,
        "random",
        "reals(n, n)/sqrt(n/10.)",
        (150, 500),
        (*RING, *REGULAR, "Kronecker product", "LU", "QR", "least squares", *SPECTRAL, "2-norm", "rank"),
    ),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (100, 300), (*REDUCTIONS, "condition number")),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (300, 1000), (*LINEAR, *SIZES)),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (100, 300), (*SUBSPACES[:2], "projection", "Gram-Schmidt")),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (40, 120), (*EQUATIONS, "eigenvalues of a pencil", "cosine")),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (40, 120), ("adjugate", POLYNOMIALS[0])),
    Family(FLOATS, "definite", "definite(n)", (200, 700), ("Cholesky", "eigenvalues", "eigenvectors")),
    Family(FLOATS, "definite", "definite(n)", (200, 700), ("definiteness", "tridiagonal form")),
    Family(FLOATS, "triangular", "LUDecomposition(definite(n), method = Cholesky)/1.1", (300, 1000), REGULAR),
    Family(
        FLOATS, "low rank", "lowRank(n, reals)", (150, 400), ("rank", "null space", "column space", "pseudo-inverse")
    ),
    Family(COMPLEX, "random", "(reals(n, n) + I*reals(n, n))/sqrt(n/6.)", (100, 250), ("product", *REGULAR, *SPECTRAL)),
    Family(FLOATS, "random", "reals(n, n)/sqrt(n/10.)", (300, 1000), ("exponential",), 1),
    Family(LONG_FLOATS, "random", "fractions(n)", (40, 100), ("inverse",), 1),
    Family(LONG_FLOATS, "random", "fractions(n)", (20, 60), ("product", "solve", "determinant", "QR", "exponential")),
    Family(LONG_FLOATS, "random", "fractions(n)", (10, 24), ("eigenvalues", POLYNOMIALS[0])),
    Family(CLOSED_FORMS, "defective, with rotations", "turning(n)", (4, 8), ("closed-form exponential",), 10),
    Family(CLOSED_FORMS, "defective, with rotations", "turning(n)", (4, 8), ("Jordan form",)),
    Family(GAUSSIAN, "random", "digits(n, n) + I*digits(n, n)", (12, 30), SYMBOLIC),
    Family(GAUSSIAN, "random", "digits(n, n) + I*digits(n, n)", (70,), ("determinant", POLYNOMIALS[0])),
    Family(RADICALS, "random", "radicals(n)", (5, 10), ("product", "determinant")),
    Family(SYMBOLS, "linear in 1", "linearIn(1)(n, n)", (10, 24), SYMBOLIC),
    Family(SYMBOLS, "linear in 3", "linearIn(3)(n, n)", (4, 8), SYMBOLIC),
    Family(SYMBOLS, "low rank, in 2", "expand(lowRank(n, linearIn(2)))", (6, 12), ("rank", "null space")),
    Family(SYMBOLS, "all different", "generic(n)", (4, 6), SYMBOLIC),
    Family(SYMBOLS, "a ladder", "ladder(n)", (10, 24), SYMBOLIC),
    Family(MODULAR_SYMBOLS, "linear in 1", "modular(linearIn(1)(n, n), 65521)", (10, 24), SYMBOLIC),
    Family(MODULAR_SYMBOLS, "linear in 3", "modular(linearIn(3)(n, n), 65521)", (4, 8), SYMBOLIC),
    Family(MODULAR_SYMBOLS, "low rank, in 2", "modular(lowRank(n, linearIn(2)), 65521)", (6, 12), SINGULAR[::2]),
]


def untimed(domain: Domain, name: str, matrix: str, order: int, operations: tuple[str, ...]) -> Family:
    """With those of the operations that no chosen family has in that domain."""
    timed = {operation for family in CHOSEN if family.domain == domain for operation in family.operations}
    return Family(domain, name, matrix, (order,), tuple(dict.fromkeys(own for own in operations if own not in timed)))


def in_any_field(domain: Domain, draw: str, order: int) -> list[Family]:
    """`draw` makes a random matrix of any shape."""
    return [
        untimed(domain, "random", f"{draw}(n, n)", order, (*ARITHMETIC, *ELIMINATION, *SIMILARITY)),
        untimed(domain, "low rank", f"lowRank(n, {draw})", order, (*SINGULAR, "column space")),
        untimed(domain, "random", f"{draw}(n, n)", 8, ("permanent",)),
    ]


FAMILIES = [
    *CHOSEN,
    *in_any_field(INTEGERS, "digits", 60),
    *in_any_field(RATIONALS, "((m, n) -> fractions(max(m, n))[1..m, 1..n])", 20),
    *(own for field in (SHORT_PRIME, LONG_PRIME) for own in in_any_field(field, drawn_from(field), 60)),
    *(own for field in (BYTES, WORDS, TRITS, PAIRS, LONG_PAIRS) for own in in_any_field(field, drawn_from(field), 30)),
    *in_any_field(LONG_WORDS, drawn_from(LONG_WORDS), 12),
    *in_any_field(GAUSSIAN, "((m, n) -> digits(m, n) + I*digits(m, n))", 16),
    *in_any_field(COSINES, "((m, n) -> cosines(max(m, n))[1..m, 1..n])", 12),
    *in_any_field(SYMBOLS, "linearIn(1)", 12),
    *in_any_field(MODULAR_SYMBOLS, "((m, n) -> modular(linearIn(1)(m, n), 65521))", 12),
    untimed(RADICALS, "random", "radicals(n)", 6, (*RING, *REGULAR, "rank", POLYNOMIALS[0])),
    untimed(LONG_FLOATS, "random", "fractions(n)", 40, (*ARITHMETIC, *SUBSPACES[:2], "projection", "least squares")),
    untimed(
        COMPLEX,
        "random",
        "(reals(n, n) + I*reals(n, n))/sqrt(n/6.)",
        100,
        (*ARITHMETIC, *SIZES, *REDUCTIONS, *SUBSPACES[:2], "LU", "QR", "least squares", "exponential", "cosine"),
    ),
]

TARGETS = [
    Family(INTEGERS, "random", "RandomMatrix(n)", (200,), ("characteristic polynomial",), 1.5),
    Family(SHORT_PRIME, "random", "modulo(65521)(n, n)", (500,), ("characteristic polynomial",), 1.5),
    Family(INTEGERS, "random", "RandomMatrix(n)", (60,), ("minimal polynomial",), 1.5),
    Family(RATIONALS, "an inverse", "inv(RandomMatrix(n))", (60,), ("inverse",), 1),
    Family(RATIONALS, "Hilbert", "HilbertMatrix(n)", (40, 70, 200), ("inverse",), 1),
    Family(INTEGERS, "random", "RandomMatrix(n)", (150,), ("PLU",), 1.5),
    Family(INTEGERS, "1000 bits", "long(n, 1000)", (150,), ("product",), 1.2),
    Family(INTEGERS, "3000 bits", "long(n, 3000)", (40,), ("determinant",), 1.2),
    Family(BITS, "random", "regularModulo(n, 2)", (8192,), ("rank", "product", "inverse"), 1),
    Family(RADICALS, "random", "radicals(n)", (16,), ("determinant",), 5),
    Family(INTEGERS, "random", "RandomMatrix(n)", (8,), ("exact eigenvectors",), 1),
    Family(SYMBOLS, "linear in 5", "linearIn(5)(n, n)", (12,), ("determinant",), 5),
    Family(SYMBOLS, "linear in 3", "linearIn(3)(n, n)", (30,), ("determinant",), 20),
    Family(SYMBOLS, "symmetric Toeplitz", "toeplitz(n)", (12,), ("determinant",), 5),
    Family(SYMBOLS, "rank 9, quadratic in 4", "expand(lowRank(n, linearIn(4)))", (12,), ("rank",), 50),
    Family(FLOATS, "definite", "definite(n)", (2000,), ("Cholesky",), 0.9),
    Family(SYMBOLS, "Lewis-Wester M", "lewisWester(floor(sqrt(n)), k -> x||k)", (26, 101), ("determinant",)),
    Family(SYMBOLS, "Lewis-Wester O1", "lewisWesterO1()", (15,), ("determinant",)),
    Family(INTEGERS, "Lewis-Wester P, Q", "lewisWester(10, k -> k)", (101,), ("determinant", POLYNOMIALS[0])),
]
