//! The accounts of one file: every step reports here, and the caller hears from here.

mod book;
mod cursor;
mod decisions;
mod desk;
mod editor;
mod event;
mod finding;
mod held;
mod key;
mod packed;
mod place;
mod record;
mod report;
mod row;
mod summary;

pub(super) use book::Ledger;
pub(super) use cursor::{Cursor, LineCounter};
pub(super) use decisions::Ruling;
pub use decisions::{Decision, Decisions, InvalidDecision};
pub(super) use desk::About;
pub(super) use editor::{Editor, ShownSubfield};
pub use event::Error;
pub(super) use event::Readings;
pub use event::{Event, Observer};
pub use finding::PlacedFinding;
pub(super) use held::HeldEvent;
pub use key::{InvalidKey, Key, Scope};
pub(super) use place::{Place, TextPosition};
pub use record::{Bookmark, Field, Record, Subfield};
pub(super) use record::{FieldRanges, FieldTag};
pub use row::Row;
pub use summary::{Group, RecordName, Summary};
