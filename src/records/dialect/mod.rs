//! Dialects: where a record declares its charset, and with which codes.

mod interface;
pub(super) mod mab2;
pub(super) mod marc21;
pub(super) mod unimarc;

pub(super) use interface::{AddedField, Declaration, Dialect, NewDeclaration};
