"""A call of every matrix built-in, and a matrix of every kind of entry, for the survey."""

from dataclasses import dataclass

# What a call may use besides A and its order n. Each is made before the clock starts.
OPERANDS = {
    "B": "partition(A, [n/2, n/2])",
    "L": "flatten(A[.., 1..n - 2] . A[1..n - 2, ..])",
    "P": "A^%H . A + 1",
    "U": "A *~ Matrix(n, n, (i, j) -> `if`(i <= j, 1, 0))",
    "half": "A[.., 1..n/2]",
    "corner": "A[1..min(n, 8), 1..min(n, 8)]",
    "u": "Column(A, 1)",
    "v": "Column(A, 2)",
    "b": "Vector(n, i -> irem(i^2, 19) - 9)",
    "s": "A[2, 2]",
    "rows": "convert(A, listlist)",
    "items": "convert(A[2, ..], list)",
    "unknowns": "[seq(z||k, k = 1..n)]",
    "equations": "GenerateEquations(A, [seq(z||k, k = 1..n)], Vector(n, 1))",
}

# By the topics of the reference. Names that share their work stand in one list, and are timed together.
CALLS = {
    "Building": """BM(rows), matrixBM(rows), Matrix(rows); rblockBM([[A, A], [A, A]]); KroneckerProduct(A, A[1..3, 1..3])
        sparseBM([n, n], [n, n], [(1, 1) = A, (2, 2) = A]); DiagonalMatrix(items), DiagonalMatrix([A, A]); vec(A)
        zeroBM(n), identityBM(n), scalarBM(n, s), MatrixSymbol("M", n, n); modular(A, 65521)
        Matrix(A), Vector(items), Copy(A), copy(A)""",
    "Special": """IdentityMatrix(n), ZeroMatrix(n), ZeroVector(n), UnitVector(1, n), HilbertMatrix(n)
        randomize(1), RandomMatrix(n), RandomVector(n); ScalarMatrix(s, n), ConstantMatrix(s, n)
        ConstantVector(s, n), ScalarVector(s, 1, n); VandermondeMatrix(items); ToeplitzMatrix(items, symmetric)
        HankelMatrix([op(items), op(2..n, items)]); BandMatrix(items[1..3], 1, n); HouseholderMatrix(u)
        GivensRotationMatrix(u, 1, 2)""",
    "Blocks": """`type/BM`(B), nEltRows(B), nEltCols(B), nBlockRows(B), nBlockCols(B), blockKind(B), blockVal(B)
        elt(B, 1, 1), block(B, 1, 1); partition(A, [n/2, n/2]); quadtree(A, 2); flatten(B); conform(A, B)
        findBlocks(A); StronglyConnectedBlocks(A)""",
    "Rows": """Dimension(A), Dimensions(A), RowDimension(A), ColumnDimension(A); Row(A, 1..n), Column(A, 1..n)
        SubMatrix(A, 2..n, 2..n), SubVector(u, 2..n), DeleteRow(A, 2), DeleteColumn(A, 2), Diagonal(A)
        RowOperation(A, [1, 2], 3), ColumnOperation(A, [1, 2], 3), AddRow(A, 1, 2, 3), MultiplyRow(A, 1, 3)
        SwapRow(A, 1, 2); Pivot(A, 1, 1); IsMatrixShape(A, symmetric)""",
    "Products": """plus(A, B), `minus`(A, B), neg(A); Add(A, B, 2, 3), MatrixAdd(A, B), VectorAdd(u, v); A *~ A
        ScalarMultiply(A, s), MatrixScalarMultiply(A, 3), VectorScalarMultiply(u, s); times(B, B)
        Multiply(A, A), MatrixMatrixMultiply(A, A); MatrixPower(A, 5); MatrixPower(P, 1/2)
        Transpose(A), hermTrans(A), HermitianTranspose(A); Equal(A, B), EqualEntries(A, B); OuterProductMatrix(u, v)
        MatrixVectorMultiply(A, u), VectorMatrixMultiply(u^%T, A), BilinearForm(u, v, A), DotProduct(u, v)
        CrossProduct(u[1..3], v[1..3]), `&x`(u[1..3], v[1..3])""",
    "Inverses": """inv(A); MatrixInverse(B); tryInv(B); invByMTM(B); schurComp(B, 1, 1); pinv(half); pinv(L)
        Adjoint(A); Adjoint(L); Inverse(A) mod 65521""",
    "Determinants": "Determinant(A); Determinant(L); Det(A) mod 65521; Minor(A, 1, 1); Trace(A); Permanent(corner)",
    "Factorisations": """PLU_Decomp(B); LUDecomposition(A); FFLU_Decomp(A); LDU_Decomp(B); chol(P); QRDecomposition(A)
        GaussianElimination(L); ReducedRowEchelonForm(L); Gaussjord(L) mod 65521""",
    "Subspaces": """Rank(A); Rank(L); NullSpace(L); Nullspace(L) mod 65521; RowSpace(L); ColumnSpace(L)
        Basis([Column(L, 1..n)]); SumBasis([[Column(L, 1..n/2)], [Column(L, n/2..n)]]); GramSchmidt([Column(A, 1..n)])
        IntersectionBasis([[Column(A, 1..n - 1)], [Column(A, 2..n)]]); ProjectionMatrix([Column(A, 1..n/2)])""",
    "Equations": """LinearSolve(A, b); LinearSolve(L, L . b); Linsolve(A, b) mod 65521; LeastSquares(half, b)
        BackwardSubstitute(U, b); ForwardSubstitute(U^%T, b); GenerateEquations(A, unknowns, b); Equate(A, B)
        GenerateMatrix(equations, unknowns); solve({op(equations)}, {op(unknowns)}); isolate(equations[1], z1)
        rsolve({f(k + 1) = s*f(k), f(0) = 1}, f(k))""",
    "Norms": """Norm(A, 1), norm(A, infinity); MatrixNorm(A, 2); Norm(A, Frobenius); VectorNorm(u, 2), Normalize(u, 2)
        VectorAngle(u, v); ConditionNumber(A, 1); IsOrthogonal(A); IsUnitary(A)""",
    "Spectra": """CharacteristicMatrix(A, x); CharacteristicPolynomial(A, x); MinimalPolynomial(A, x)
        MinimalPolynomial(L, x); Eigenvalues(A); Eigenvalues(A, A^%T + 20); Eigenvectors(A); Eigenvectors(U)
        SingularValues(A); IsDefinite(P); evalf(Eigenvals(A)); evalf(Svd(A))""",
    "Forms": """JordanForm(A); JordanForm(U); FrobeniusForm(A); RationalCanonicalForm(A, output = 'Q'); IsSimilar(A, A^%T)
        SmithForm(A); HermiteForm(A); SmithForm(x - A, x); HermiteForm(x - A, x); SchurForm(A); HessenbergForm(A)
        TridiagonalForm(P); BidiagonalForm(A); CompanionMatrix(x^n + s, x), JordanBlockMatrix([[s, n]])""",
    "MatrixFunctions": """MatrixExponential(A); MatrixExponential(U); MatrixFunction(A, cos(x), x)
        SylvesterSolve(A, A^%T + 20, A); LyapunovSolve(A + 10, P)
        CARE(A, A, IdentityMatrix(n), IdentityMatrix(n)); DARE(A, A, IdentityMatrix(n), IdentityMatrix(n))""",
}


@dataclass(frozen=True)
class Kind:
    name: str
    matrix: str
    # The survey also takes half of this, so it is a multiple of four.
    order: int
    # As in the catalogue.
    growth: float
    digits: int = 15


KINDS = [
    Kind("integers", "RandomMatrix(n)", 24, 6),
    Kind("rationals", "fractions(n)", 16, 6),
    Kind("mod 65521", "modulo(65521)(n, n)", 100, 3),
    Kind("mod 2^61-1", "modulo(2^61 - 1)(n, n)", 100, 3),
    Kind("GF(2)", "regularModulo(n, 2)", 200, 3),
    Kind("GF(2^8)", "extended(2, w^8 + w^4 + w^3 + w + 1)(n, n)", 40, 3),
    Kind("GF(3^5)", "extended(3, w^5 + 2*w + 1)(n, n)", 40, 3),
    Kind("GF((2^61-1)^2)", "extended(2^61 - 1, w^2 + 1)(n, n)", 40, 3),
    Kind("GF(2^127)", "extended(2, w^127 + w + 1)(n, n)", 12, 3),
    Kind("floats", "reals(n, n)/sqrt(n/10.)", 100, 3),
    Kind("complex floats", "(reals(n, n) + I*reals(n, n))/sqrt(n/6.)", 60, 3),
    Kind("100 digits", "evalf(fractions(n))", 20, 3, 100),
    Kind("Gaussian integers", "digits(n, n) + I*digits(n, n)", 16, 6),
    Kind("square roots", "radicals(n)", 8, float("inf")),
    Kind("cosines", "cosines(n)", 8, float("inf")),
    Kind("one symbol", "linearIn(1)(n, n)", 12, float("inf")),
    Kind("three symbols", "linearIn(3)(n, n)", 8, float("inf")),
    Kind("floats and a symbol", "reals(n, n) + x1*reals(n, n)", 8, float("inf")),
    Kind("a symbol mod 65521", "modular(linearIn(1)(n, n), 65521)", 12, float("inf")),
    Kind("three symbols mod 65521", "modular(linearIn(3)(n, n), 65521)", 8, float("inf")),
]
