//! `bibcodec convert`

mod args;
mod clashes;
mod plan;
mod reporter;
mod run;

pub use args::Args;
pub use run::run;
