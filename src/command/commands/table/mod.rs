//! `bibcodec table`

mod grid;
mod run;
mod sheets;

pub use run::{Args, run};
