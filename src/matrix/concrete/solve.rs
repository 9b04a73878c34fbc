//! Rank, echelon forms, null spaces and linear systems.

use super::domains::EntryDomain;
use super::{Concrete, DomainName, on_block, on_pair};
use crate::block::{Block, Echelon, Selection, Tolerance};
use crate::error::{Result, bail, unless_singular};
use crate::runtime::journal;

type Solutions<F> = (Block<F>, Block<F>);

impl Concrete {
    /// The tolerance, here and below, is for floats alone.
    pub fn rank(&self, tolerance: Tolerance) -> Result<usize> {
        if let Self::Long(block) = self {
            return Ok(block.rounded_echelon(tolerance)?.pivots.len());
        }
        on_block!(self, block => block.rank().map(|rank| self.checked_for_rounding(rank)),
        float => block.numerical_rank(tolerance))
    }

    /// The reduced row echelon form, and the rank.
    pub fn reduced_echelon_form(&self, tolerance: Tolerance) -> Result<(Self, usize)> {
        fn padded<F: EntryDomain>(block: &Block<F>, echelon: &Echelon<F>) -> (Concrete, usize) {
            let (rows, cols) = block.partitions();
            let zeros = Block::zero(block.field(), block.rows() - echelon.pivots.len(), block.cols());
            (echelon.rows().above(&zeros).shaped(&rows, &cols).into(), echelon.pivots.len())
        }
        if let Self::Long(block) = self {
            return Ok(padded(block, &block.rounded_echelon(tolerance)?));
        }
        Ok(on_block!(self, block => padded(block, &self.exact_echelon(block)?),
        float => padded(block, &block.numerical_echelon(tolerance)?)))
    }

    /// The columns that do not depend on earlier ones.
    pub fn pivot_columns(&self, tolerance: Tolerance) -> Result<Selection> {
        if let Self::Long(block) = self {
            return Ok(block.rounded_echelon(tolerance)?.pivots);
        }
        Ok(
            on_block!(self, block => self.exact_echelon(block)?.pivots, float => block.numerical_echelon(tolerance)?.pivots),
        )
    }

    /// A basis, as columns.
    pub fn null_space(&self, tolerance: Tolerance) -> Result<Vec<Self>> {
        if let Self::Long(block) = self {
            return Ok(columns(block, &block.rounded_echelon(tolerance)?.null_space()));
        }
        Ok(on_block!(self, block => columns(block, &self.exact_echelon(block)?.null_space()),
        float => columns(block, &block.numerical_echelon(tolerance)?.null_space())))
    }

    fn exact_echelon<F: EntryDomain>(&self, own: &Block<F>) -> Result<Echelon<F>> {
        let echelon = own.echelon()?;
        if let Self::Symbolic(block) = self {
            Self::Symbolic(block.select_cols(&echelon.pivots)).checked_for_rounding(echelon.pivots.len());
        }
        Ok(echelon)
    }

    /// One solution of `self . X = b`, and a basis of the null space.
    pub fn solve(&self, b: &Self, tolerance: Tolerance) -> Result<(Self, Vec<Self>)> {
        if self.rows() != b.rows() {
            bail!("cannot solve a {} system with a {} right-hand side", self.size(), b.size());
        }
        fn finish<F: EntryDomain>(
            a: &Block<F>,
            b: &Block<F>,
            (solution, null_space): Solutions<F>,
        ) -> (Concrete, Vec<Concrete>) {
            (solution.shaped(&a.partitions().1, &b.partitions().1).into(), columns(a, &null_space))
        }
        if let DomainName::Long(field) = DomainName::common([self, b], [])? {
            let (a, b) = (field.adopt(self)?, field.adopt(b)?);
            return Ok(finish(&a, &b, a.rounded_solve(&b, tolerance)?));
        }
        let (solution, null_space) = on_pair!(self, b, (a, b) => finish(a, b, solve_exactly(a, b)?),
    float => finish(a, b, a.numerical_solve(b, tolerance)?));
        if DomainName::common([self, b], [])? == DomainName::Symbolic {
            self.in_domain(DomainName::common([self, b], [])?)?
                .checked_for_rounding(self.cols() - null_space.len());
        }
        Ok((solution, null_space))
    }

    /// The shortest `X` for which `self . X` is nearest to `b`, and the rank of `self`.
    pub fn least_squares(&self, b: &Self, tolerance: Tolerance) -> Result<(Self, usize)> {
        let domain = DomainName::common([self, b], [])?;
        if matches!(domain, DomainName::Real | DomainName::Complex)
            && tolerance.is_none()
            && self.rows() == b.rows()
        {
            let quick: Option<Self> = on_pair!(self, b, (_a, _b) => None, float => {
                let found = _a.sparse_least_squares(_b)?.map_or_else(|| _a.dense_least_squares(_b), |x| Ok(Some(x)))?;
                found.map(|x| x.shaped(&_a.partitions().1, &_b.partitions().1).into())
            });
            if let Some(solution) = quick {
                return Ok((solution, self.rows().min(self.cols())));
            }
        }
        if let (DomainName::Long(field), Self::Long(_), None) = (domain, self, tolerance)
            && self.rows() == b.rows()
            && let (a, b) = (field.adopt(self)?, field.adopt(b)?)
            && let Some(x) = a.by_normal_equations(Some(&b))?
        {
            return Ok((x.shaped(&a.partitions().1, &b.partitions().1).into(), self.cols()));
        }
        // The rounding errors of a float pseudo-inverse would become coefficients of the symbols in `b`.
        let typed = (domain == DomainName::Symbolic && tolerance.is_none()).then(|| self.in_domain(domain));
        let typed = typed.transpose()?.filter(|exact| !exact.has_rounded_coefficients());
        let inverse = typed.as_ref().unwrap_or(self).pseudo_inverse(tolerance)?;
        let shortest = inverse.matrix.times(b)?;
        on_pair!(self, b, (_a, _b) => {}, float => {
            let field = _a.field();
            _a.check_least_squares(&field.adopt(&inverse.matrix)?, _b, &field.adopt(&shortest)?);
        });
        Ok((shortest, inverse.rank))
    }
}

fn columns<F: EntryDomain>(a: &Block<F>, basis: &Block<F>) -> Vec<Concrete> {
    crate::runtime::limits::reserve(basis.cols() as f64 * 1e3);
    if basis.cols() == 0 {
        return Vec::new();
    }
    // A row of a sparse leaf is found at once, and a column only by a search of it all.
    let (rows, vectors) = (a.partitions().1, basis.transpose());
    let vector = |j: usize| {
        vectors.slice(j..j + 1, 0..basis.rows()).transpose().shaped(&rows, &Default::default()).into()
    };
    (0..basis.cols()).map(vector).collect()
}

fn unique<F: EntryDomain>(solution: Block<F>) -> Solutions<F> {
    let none = Block::zero(solution.field(), solution.rows(), 0);
    (solution, none)
}

fn solve_exactly<F: EntryDomain>(a: &Block<F>, b: &Block<F>) -> Result<Solutions<F>> {
    let solution =
        if a.rows() == a.cols() { unless_singular(journal::attempt(|| a.divide_into(b)))? } else { None };
    solution.map_or_else(|| a.solve_any(b), |solution| Ok(unique(solution)))
}
