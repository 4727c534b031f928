//! The accounts of one file: every step reports here, and the caller hears from here.

mod book;
mod event;
mod report;
mod summary;

pub(super) use book::Ledger;
pub use event::Error;
pub(super) use event::Readings;
pub use event::{Event, Observer};
pub(super) use event::{Place, TextPosition};
pub use summary::{Group, RecordName, Summary};
