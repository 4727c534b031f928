//! The steps of the table generator that come before it writes Rust. `codegen/mod.rs` describes them.

#![allow(dead_code, unused_imports, reason = "some parts serve only the build")]

#[path = "../../codegen/compile/mod.rs"]
pub(super) mod compile;
#[path = "../../codegen/fault.rs"]
pub(super) mod fault;
#[path = "../../codegen/limits.rs"]
pub(super) mod limits;
#[path = "../../codegen/merge.rs"]
mod merge;
#[path = "../../codegen/model.rs"]
pub(super) mod model;
#[path = "../../codegen/prepare.rs"]
pub(super) mod prepare;
#[path = "../../codegen/read/mod.rs"]
pub(super) mod read;
#[path = "../../codegen/unicode.rs"]
mod unicode;
#[path = "../../codegen/validate/mod.rs"]
pub(super) mod validate;

use crate::tables::layout;
