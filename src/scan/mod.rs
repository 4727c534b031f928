//! The fast path: vector loops over runs of plain bytes, with a table look-up between two runs.
//!
//! A byte is *plain* if it turns into one byte whatever stands around it, as about 99% of
//! catalogue text does. Any other byte is a *stop*. In the MAB2 text `M C9 u l l e r`, the one
//! stop is `C9`, the umlaut that belongs to the `u` after it.
//!
//! [`Backend::run`] moves plain bytes in *blocks* of 64. At a stop it asks a [`Stepper`] for one
//! *step*: finished output for a few bytes of input, here `ü` for `C9 u`. Where the stepper has
//! none, it returns, and the caller goes on with its slower general path.
//!
//! To read the code, start with `convert`, which alternates between `block_loop` and `step_loop`.
//! `whole` is a leaner block loop for a short text that needs nothing else.
//! `masks` has the loop that only looks. The loops are written once, over the trait in `block`.
//! `avx2`, `narrow` (for `neon` and `wasm`) and `scalar` implement that trait, and `backend`
//! chooses among them.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
mod backend;
mod block;
mod block_loop;
mod convert;
#[cfg(feature = "files")]
mod masks;
#[cfg(narrow_vectors)]
mod narrow;
#[cfg(all(narrow_vectors, target_arch = "aarch64"))]
mod neon;
mod plain;
mod progress;
mod scalar;
mod sink;
mod step_loop;
mod stepper;
#[cfg(all(narrow_vectors, target_arch = "wasm32"))]
mod wasm;
mod whole;

pub(crate) use backend::Backend;
pub(crate) use convert::{Follows, HoldBack, ScanSettings};
#[cfg(feature = "files")]
pub(crate) use masks::{Mask, Masked, Surroundings};
pub(crate) use plain::Plain;
pub(crate) use progress::{Anchor, AnchorLog};
pub(crate) use sink::{Packed, Sink};
pub(crate) use stepper::{Step, Stepper};
pub(crate) use whole::WholeSteps;
