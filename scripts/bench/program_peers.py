"""The peers that have a language of their own. Each function gives the command that runs one operation."""

import re

from catalogue import Domain
from peers import Rows, point_for
from process import SCRATCH

PARI = {
    "sum": "A + A",
    "multiple": "3*A",
    "power": "A^5",
    "entrywise product": "matrix(#A, #A, i, j, A[i, j]*A[i, j])",
    "transpose": "A~",
    "product": "A*A",
    "product with a vector": "A*b",
    "Kronecker product": "matconcat(apply(entry -> entry*corner, A))",
    "inverse": "A^-1",
    "adjugate": "matadjoint(A)",
    "solve": "matsolve(A, b)",
    "determinant": "matdet(A)",
    "minor": "matdet(A[^1, ^1])",
    "Schur complement": "A[h + 1..#A, h + 1..#A] - A[h + 1..#A, 1..h]*matsolve(A[1..h, 1..h], A[1..h, h + 1..#A])",
    "least squares": "matsolve(half~*half, half~*b)",
    "projection": "half*matsolve(half~*half, half~)",
    "column space": "#matimage(A)",
    "intersection": "#matintersect(A[, 1..#A - 2], A[, 3..#A])",
    "definiteness": "qfsign(A)[1] == #A",
    "similarity": "matfrobenius(A) == matfrobenius(A~)",
    "polynomial Smith form": "vecsum(matsnf(x - A, 2))",
    "QR": "logDiagonal(matqr(A)[2])",
    "eigenvalues": "normlp(mateigen(A, 1)[1], 1)",
    "rank": "matrank(A)",
    "null space": "#matker(A)",
    "characteristic polynomial": "charpoly(A)",
    "minimal polynomial": "minpoly(A)",
    "Frobenius form": "trace(matfrobenius(A))",
    "permanent": "matpermanent(A)",
    "Smith form": "vecsum(matsnf(A))",
    # Its form is of the columns, and is triangular the other way.
    "Hermite form": "reversed(mathnf(reversed(A~)))~",
    "exact eigenvectors": "vecsum([poldegree(f)*#matker(A - Mod(x, f)*matid(#A)) | f <- factor(charpoly(A))[, 1]])",
}
SINGULAR = {
    "sum": "A + A",
    "product": "A*A",
    "determinant": "det(A)",
    "characteristic polynomial": "det(x*freemodule(nrows(A)) - A)",
}
MAXIMA = {"inverse": "invert(A)", "determinant": "determinant(A)"}


def as_file(name: str, program: str) -> str:
    (SCRATCH / name).write_text(program)
    return str(SCRATCH / name)


def pari(operation: str, rows: Rows, domain: Domain) -> list[str]:
    """Its clock ticks in milliseconds, so the time is a mean, here and below."""
    point = ({} if domain.extension else point_for(rows)) | {"x": 3}
    unit, setup = f"Mod(1, {domain.modulus})" if domain.modulus else "1", "x;"
    answer = 'strprintf("%.12g", abs(X*1.))' if domain.is_compared_in_floats else "lift(X)"
    if domain.extension:
        setup += f"w = ffgen({unit}*({domain.extension}));"
        unit, answer = "w^0", f"fromdigits(Vec((X*w^0).pol), {domain.modulus})"
    if domain.root_of_unity:
        order = domain.root_of_unity
        rows = [[re.sub(r"cos\((.*?)Pi/", r"cosine(\g<1>1/", cell) for cell in row] for row in rows]
        setup += f"z = Mod(y, polcyclo({order}, y)); cosine = (r -> (z^(r*{order}/2) + z^(-r*{order}/2))/2);\n"
        point, answer = {"x": 3}, f'strprintf("%.12g", abs(subst(lift(X), y, exp(2*Pi*I/{order}))))'
        setup = f"default(realprecision, 500);\n{setup}"
    if domain.digits:
        unit, setup = "1.", f"default(realprecision, {domain.digits});\n{setup}"
    program = f"""{setup} A = [{";".join(",".join(row) for row in rows)}]*{unit};
        h = #A \\ 2; half = A[, 1..h]; corner = A[1..3, 1..3];
        logDiagonal = (M -> sum(k = 1, #M, log(abs(M[k, k]))));
        b = matrix(#A, 1, i, j, i^2 % 19 - 9)*{unit};
        reversed = (M -> matrix(#M~, #M, i, j, M[#M~ + 1 - i, #M + 1 - j]));
        runs = 0; began = getwalltime();
        until(getwalltime() - began >= 100, X = {PARI[operation]}; runs++);
        printf("seconds %.9f\\n", (getwalltime() - began)/runs/1000);
        X = substvec(X, [{", ".join(point)}], {list(point.values())});
        if(type(X) == "t_MAT", X = vector(#X~, i, i)*X*vector(#X, j, j^2 + 1)~);
        print("answer ", {answer});"""
    settings = ["-D", "parisizemax=8G", "-D", "threadsizemax=4G", "-D", "debugmem=0"]
    return ["gp", "-q", *settings, as_file("peer.gp", program)]


def singular(operation: str, rows: Rows, modulus: int) -> list[str]:
    point, n = point_for(rows) | {"x": 3}, len(rows)
    program = f"""system("--ticks-per-sec", 1000); ring r = {modulus}, ({", ".join(point)}), dp;
        matrix A[{n}][{n}] = {",".join(cell for row in rows for cell in row)};
        matrix X; int runs; int began = rtimer;
        while (runs == 0 || rtimer - began < 100) {{ X = matrix({SINGULAR[operation]}); runs++; }}
        "seconds " + string(rtimer - began) + "/" + string(1000*runs);
        map point = r, {", ".join(map(str, point.values()))};
        X = point(X); poly total = X[1, 1]; int i, j;
        if (nrows(X) > 1) {{
            total = 0;
            for (i = 1; i <= {n}; i++) {{ for (j = 1; j <= {n}; j++) {{ total = total + i*(j*j + 1)*X[i, j]; }} }}
        }}
        "answer " + string(total); quit;"""
    return ["Singular", "-q", as_file("peer.sing", program)]


def maxima(operation: str, rows: Rows, seconds: float) -> list[str]:
    """Quick work is repeated for so many seconds, since its clock ticks in hundredths."""
    point = ", ".join(f"{name} = {value}" for name, value in point_for(rows).items())
    answer = "sum(sum(i*(j^2 + 1)*X[i, j], j, 1, length(X)), i, 1, length(X))" if operation == "inverse" else "X"
    program = f"""ratmx: true$ display2d: false$ linel: 100000$
        A: matrix({", ".join("[" + ", ".join(row) + "]" for row in rows)})$
        runs: 0$ began: elapsed_real_time()$
        while runs = 0 or elapsed_real_time() - began < {seconds} do (X: {MAXIMA[operation]}, runs: runs + 1)$
        print("seconds", (elapsed_real_time() - began)/runs)$
        X: subst([{point}], ratdisrep(X))$ print("answer", {answer})$"""
    return ["maxima", "--very-quiet", "--batch-string", f'batchload("{as_file("peer.mac", program)}")$']
