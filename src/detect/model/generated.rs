//! What `build.rs` compiles from `mappings/detection/`: the number of `LANGUAGES`, the `SIGNS`, the
//! `COLUMNS` of candidates, and the costs of `LETTERS`.

use super::rows::{Candidate, Column, Joins, Sign};

include!(concat!(env!("OUT_DIR"), "/detection.rs"));

pub(super) static LETTERS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/letters.bin"));
