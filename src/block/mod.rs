//! The recursive block matrix, generic over its domain. `tree` is its storage, and the other folders
//! are algorithms on it, with a file for each operation.
//!
//! Operations come in two forms. The inner one (`times`, `eliminate`, `invert`) returns whatever
//! tree is cheapest. The outer one (`product`, `plu`, `inverse`) checks sizes, and cuts the result
//! to the partition that the mathematics gives it.

mod domain;
mod elimination;
mod float;
mod inversion;
mod ring;
mod scaled;
mod structure;
mod tree;

pub use domain::Domain;
pub use elimination::{Echelon, inconsistent, not_positive_definite};
pub use float::Tolerance;
pub use inversion::{Ldu, choose_block};
pub use structure::{Arrangement, Survey, connected_components};
pub use tree::{Axis, Block, Cell, Census, Cuts, Node, Partition, Selection, Tile};

pub use crate::kernels::Placed;
