//! Reads text of any charset one *cluster* at a time: a base (usually a letter) with its marks.
//!
//! This is the general path, which handles whatever the fast path in `scan` leaves. Unicode
//! normalization never reaches from one cluster into the next, so decoding and encoding can both
//! convert cluster by cluster.
//!
//! Reading has three layers, each a set of methods on [`Reader`] in a file of its own:
//!
//! 1. `token` turns the bytes of one code into a token: a character, an escape or an error.
//! 2. `non_sort` applies the options for non-sort text to those tokens.
//! 3. `read_cluster` gathers tokens into a [`Cluster`].
//!
//! A function that reads takes `input` and what `follows` it. It returns `None` or
//! `Search::NeedsInput` if it cannot decide without more input. The caller then keeps its old
//! [`State`], and repeats the call once it has more. That is all that streaming needs.

pub(crate) mod halves;
mod model;
pub(crate) mod non_sort;
pub(crate) mod normalize;
mod read_cluster;
pub(crate) mod reader;
pub(crate) mod shifts;
pub(crate) mod syntax;
pub(crate) mod token;
pub(crate) mod utf;

pub(crate) use model::{Base, Cluster, Item, MAX_MARKS, NO_BASE, REACH};
pub(crate) use reader::{Reader, State};
