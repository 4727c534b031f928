//! Converts the character sets of library catalogues to and from Unicode.

#![no_std]
#![warn(missing_docs)]
#![cfg_attr(not(feature = "files"), expect(dead_code, reason = "the engine has hooks that only the file layer uses"))]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[macro_use]
mod choice;

mod charset;
mod cluster;
mod codes;
mod convert;
mod decode;
#[cfg(feature = "files")]
pub mod detect;
mod encode;
mod explain;
#[cfg(feature = "std")]
pub mod io;
mod memo;
mod one_shot;
mod options;
mod problem;
#[cfg(feature = "files")]
pub mod records;
pub mod rules;
mod scan;
mod stream;
mod tables;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod twins;
#[cfg(feature = "files")]
mod whatwg;

pub use charset::{Charset, UTF_8, UTF_16BE, UTF_16LE};
pub use choice::UnknownValue;
pub use codes::Code;
pub use convert::Converter;
pub use decode::{Decoder, DecoderState};
pub use encode::Encoder;
pub use explain::{Explainer, Meaning};
pub use one_shot::convert;
pub use options::{DoubleMarks, MarkOrder, Ncr, NonSort, Normalize, OnInvalid, OnUnmappable, Options, Trema};
pub use problem::{Action, Escaped, Problem, ProblemKind};
pub use tables::{Basis, Direction, charsets::*};
