//! Dialects: where a record declares its charset, and with which codes.

pub(super) mod danmarc2;
mod interface;
pub(super) mod intermarc;
pub(super) mod mab2;
pub(super) mod marc21;
pub(super) mod unimarc;

pub(super) use interface::{
    AddedField, Content, Declaration, Dialect, NewDeclaration, holds_prose,
};
