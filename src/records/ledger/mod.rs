//! The accounts of one file: every step reports here, and the caller hears from here.

mod book;
mod cursor;
mod editor;
mod event;
mod finding;
mod place;
mod report;
mod summary;

pub(super) use book::Ledger;
pub(super) use cursor::{Cursor, LineCounter};
pub(super) use editor::{Editor, Subfield};
pub use event::Error;
pub(super) use event::Readings;
pub use event::{Event, Observer};
pub use finding::PlacedFinding;
pub(super) use place::{Place, TextPosition};
pub use summary::{Group, RecordName, Summary};
