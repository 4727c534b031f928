//! The tables that `build.rs` compiles from `mappings/`:
//!
//! | Static | Holds |
//! |---|---|
//! | `TABLE_0`, `TABLE_1`, … | Each charset's [`Tables`], and the arrays in them |
//! | `ORIGINS_0`, … | The file and line of each row |
//! | `STABILITY` | What normalization can do to each character |
//! | `canonical::…` | Unicode's decompositions and classes, for `compact_unicode` |
//! | `COMMON_SUBSTITUTES` | The text that any charset may write for a character that it lacks |
//! | `PROTYPES`, `POSITIONS` | PICA's [`Protypes`], and the [`Position`] of each of its codes |

#![allow(
    long_running_const_eval,
    reason = "a big-endian target turns each number round"
)]

use super::{
    embedded::{u8_array, u16_array, u32_array},
    entry::{Paged, Pairs},
    layout::stability,
    mapping::{Set, Slot, Tables},
    rows::{Basis, Direction, Origins, Rows},
    rules::{OnRequest, Position, Protype, Protypes, Use},
};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));
include!(concat!(env!("OUT_DIR"), "/origins.rs"));
