//! Normal forms, and the matrices that they are made of.

use super::arguments::{outputs, unknown};
use crate::algebra::{Atom, Expr, Scalar};
use crate::error::{Result, bail};
use crate::eval::Parameter::*;
use crate::eval::{Builtin, Call, Outcome, Value, as_size};
use crate::matrix::{Coefficients, Concrete, Smith, Transformations};

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        name: "JordanForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "The Jordan form of an exact matrix, as a grid of its blocks. The output may be J, and Q with inv(Q) . A . Q = J.",
        examples: &[("flatten(JordanForm(<3, 1; -1, 1>))", "BM([[2, 1], [0, 2]])")],
        notes_provisos: true,
        run: |call| {
            let wanted = outputs(call, &["J", "Q"], 1)?;
            let (form, basis) = call.concrete(0)?.jordan_form(transformations(&wanted))?;
            Ok(chosen(&wanted, [form].into_iter().chain(basis)))
        },
        ..Builtin::PLAIN
    },
    Builtin {
        name: "FrobeniusForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "A grid of companion matrices, each of whose polynomials divides the one before. The output may be F, and Q with inv(Q) . A . Q = F.",
        examples: &[("flatten(FrobeniusForm(<1, 2; 3, 4>))", "BM([[0, 2], [1, 5]])")],
        notes_provisos: true,
        run: frobenius,
        ..Builtin::PLAIN
    },
    Builtin {
        name: "RationalCanonicalForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "The same as FrobeniusForm.",
        examples: &[("flatten(RationalCanonicalForm(<0, 1; 1, 0>))", "BM([[0, 1], [1, 0]])")],
        notes_provisos: true,
        run: frobenius,
        ..Builtin::PLAIN
    },
    Builtin {
        name: "IsSimilar",
        parameters: &[Required("A"), Required("B"), Keyword("output")],
        summary: "Whether two exact matrices are similar. The output may be query, and C with C . A = B . C, or FAIL if there is none.",
        examples: &[(
            "IsSimilar(<1, 1; 0, 1>, <1, 0; 5, 1>), IsSimilar(<1, 1; 0, 1>, <1, 0; 0, 1>)",
            "true, false",
        )],
        notes_provisos: true,
        run: |call| {
            let (wanted, first, second) =
                (outputs(call, &["query", "C"], 1)?, call.concrete(0)?, call.concrete(1)?);
            if wanted == [0] {
                return Ok(first.is_similar_to(&second)?.into());
            }
            let bases = first.bases_of_one_form(&second)?;
            let result = |k: usize| match (k, &bases) {
                (0, _) => Ok(bases.is_some().into()),
                (_, Some([own, other])) => other.times(&own.inverse()?).map(Value::from),
                (_, None) => Ok(Value::FAIL),
            };
            Ok(Value::sequence(wanted.into_iter().map(result).collect::<Result<Vec<_>>>()?))
        },
        ..Builtin::PLAIN
    },
    Builtin {
        name: "SmithForm",
        parameters: &[Required("A"), Optional("x"), Keyword("method"), Keyword("output")],
        summary: "The Smith form over the integers, or the polynomials in x. The output may be S, and U and V with U . A . V = S.",
        examples: &[("SmithForm(<2, 4; 6, 8>)", "BM([[2, 0], [0, 4]])")],
        notes_provisos: true,
        run: |call| {
            let wanted = outputs(call, &["S", "U", "V"], 1)?;
            let Smith { form, sides } =
                call.concrete(0)?.smith_form(coefficients(call)?, transformations(&wanted))?;
            Ok(chosen(&wanted, [form].into_iter().chain(sides.into_iter().flatten())))
        },
        ..Builtin::PLAIN
    },
    Builtin {
        name: "HermiteForm",
        parameters: &[Required("A"), Optional("x"), Keyword("method"), Keyword("output")],
        summary: "The Hermite form of the rows, over the integers or the polynomials in x. The output may be H, and U with U . A = H.",
        examples: &[("HermiteForm(<2, 5; 4, 7>)", "BM([[2, 2], [0, 3]])")],
        notes_provisos: true,
        run: |call| {
            let wanted = outputs(call, &["H", "U"], 1)?;
            let (form, undoing) =
                call.concrete(0)?.hermite_form(coefficients(call)?, transformations(&wanted))?;
            Ok(chosen(&wanted, [form].into_iter().chain(undoing)))
        },
        ..Builtin::PLAIN
    },
    Builtin {
        name: "SchurForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "In floats, a triangular T, with a 2x2 block for each complex pair of a real matrix. The output may be T, and a unitary Z with Z^%H . A . Z = T.",
        examples: &[("SchurForm(<1, 2; 0, 3>)", "BM([[1.0, 2.0], [0.0, 3.0]])")],
        run: |call| Ok(chosen(&outputs(call, &["T", "Z"], 1)?, call.floats(0)?.schur_form()?)),
        ..Builtin::PLAIN
    },
    Builtin {
        name: "HessenbergForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "In floats, an H that is zero below its first subdiagonal. The output may be H, and a unitary Q with Q^%H . A . Q = H.",
        examples: &[("HessenbergForm(<1, 2, 3; 4, 5, 6; 7, 8, 9>)[3, 1]", "0.0")],
        run: |call| Ok(chosen(&outputs(call, &["H", "Q"], 1)?, call.floats(0)?.hessenberg_form()?)),
        ..Builtin::PLAIN
    },
    Builtin {
        name: "CompanionMatrix",
        parameters: &[Required("p"), Optional("x")],
        summary: "The matrix with ones below its diagonal whose characteristic polynomial is p, made monic.",
        examples: &[("CompanionMatrix(x^2 + 3*x + 2)", "BM([[0, -2], [1, -3]])")],
        run: |call| {
            let polynomial = call.scalar(0)?.to_expr()?;
            let monic = variable(call, std::slice::from_ref(&polynomial))?
                .and_then(|own| polynomial.monic_coefficients(own));
            let monic = monic.ok_or_else(|| call.expected(0, "a polynomial of positive degree"))?;
            Ok(Concrete::companion(&monic.into_iter().map(Scalar::from_expr).collect::<Result<Vec<_>>>()?)?
                .into())
        },
        ..Builtin::PLAIN
    },
    Builtin {
        name: "JordanBlockMatrix",
        parameters: &[Required("blocks"), Optional("n")],
        summary: "A grid of Jordan blocks, from a list of [eigenvalue, order], with zeros up to order n.",
        examples: &[(
            "flatten(JordanBlockMatrix([[x, 2], [5, 1]]))",
            "BM([[x, 1, 0], [0, x, 0], [0, 0, 5]])",
        )],
        run: jordan_blocks,
        ..Builtin::PLAIN
    },
    Builtin {
        name: "TridiagonalForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "In floats, a tridiagonal T from a symmetric or Hermitian A. The output may be T, and a unitary Q with Q^%H . A . Q = T.",
        examples: &[("TridiagonalForm(<1, 2, 3; 2, 4, 5; 3, 5, 6>)[1, 3]", "0.0")],
        run: |call| Ok(chosen(&outputs(call, &["T", "Q"], 1)?, call.floats(0)?.tridiagonal_form()?)),
        ..Builtin::PLAIN
    },
    Builtin {
        name: "BidiagonalForm",
        parameters: &[Required("A"), Keyword("output")],
        summary: "In floats, a B that is zero off its diagonal and the one above, or for a wide A the one below. The output may be B, and unitary U and Vt with A = U . B . Vt.",
        examples: &[("BidiagonalForm(<1, 2; 3, 4; 5, 6>)[2, 1]", "0.0")],
        run: |call| {
            let [left, form, right] = call.floats(0)?.bidiagonal_form()?;
            Ok(chosen(&outputs(call, &["B", "U", "Vt"], 1)?, [form, left, right]))
        },
        ..Builtin::PLAIN
    },
];

/// The form is output zero.
fn transformations(wanted: &[usize]) -> Transformations {
    if wanted.iter().any(|&k| k > 0) { Transformations::Wanted } else { Transformations::Unwanted }
}

fn chosen(wanted: &[usize], results: impl IntoIterator<Item = Concrete>) -> Value {
    let results: Vec<Concrete> = results.into_iter().collect();
    Value::sequence(wanted.iter().map(|&k| results[k].clone().into()))
}

fn frobenius(call: &mut Call) -> Outcome {
    let (wanted, matrix) = (outputs(call, &["F", "Q"], 1)?, call.concrete(0)?);
    if wanted == [0] {
        return Ok(matrix.frobenius_form_without_basis()?.into());
    }
    Ok(chosen(&wanted, matrix.frobenius_form()?))
}

/// The second argument, or else the one symbol of some expressions.
fn variable(call: &Call, exprs: &[Expr]) -> Result<Option<Atom>> {
    if call.has(1) {
        return call.get(1, "an unassigned name", unknown).map(Some);
    }
    let symbols: std::collections::BTreeSet<Atom> =
        exprs.iter().flat_map(Expr::all_atoms).filter(|own| own.is_symbol()).collect();
    if symbols.len() > 1 {
        bail!("{}: there are several symbols, so name the variable of the polynomials", call.name());
    }
    Ok(symbols.first().copied())
}

fn coefficients(call: &Call) -> Result<Coefficients> {
    let methods = [("integer", true), ("integer[reduced]", true), ("rational", false)];
    if call.choice("method", &methods)? == Some(true) {
        return Ok(Coefficients::Integers);
    }
    // The generator of a finite field is a number there, and no variable.
    let field = call.matrix(0)?.as_concrete().and_then(|own| own.finite_field());
    let generator = field.and_then(|own| Some(own.extension?.generator));
    let atoms = call.matrix(0)?.exprs().iter().flat_map(Expr::all_atoms).collect::<Vec<_>>();
    let others: Vec<Expr> =
        atoms.into_iter().filter(|&atom| Some(atom) != generator).map(Expr::from).collect();
    let symbol = variable(call, &others)?.filter(|&atom| Some(atom) != generator);
    Ok(symbol.map_or(Coefficients::Integers, Coefficients::Polynomials))
}

fn jordan_blocks(call: &mut Call) -> Outcome {
    let block = |pair: &Value| match pair {
        Value::List(items)
            if let [value, order] = &items[..]
                && let Some(order) = as_size(order) =>
        {
            Concrete::jordan_block(&value.to_scalar()?, order)
        }
        _ => Err(call.expected(0, "a list of [eigenvalue, order]")),
    };
    let blocks = call.list(0)?.iter().map(block).collect::<Result<Vec<_>>>()?;
    if blocks.is_empty() {
        return Err(call.expected(0, "a list of [eigenvalue, order]").into());
    }
    let whole = Concrete::block_diagonal(blocks)?;
    Ok(if call.has(1) { whole.padded(call.size(1)?, call.size(1)?)? } else { whole }.into())
}
