//! The charsets that `build.rs` compiles from `mappings/charsets.csv`:
//!
//! | Item | Holds |
//! |---|---|
//! | `charsets` | A public static for each row, such as `MARC_8` |
//! | `ALL` | Those statics, in the order of the rows |
//! | `LABELS` | The static for each label and alias, by a key such as `marc8` |

use super::definition::{Charset, Codec, full_decoding};
use crate::{
    options::{DoubleMarks, MarkOrder, Trema},
    scan::Plain,
    tables::{self, Substitute},
};

include!(concat!(env!("OUT_DIR"), "/charsets.rs"));
