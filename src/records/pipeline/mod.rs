//! The way of a text, the same for every syntax and dialect:
//!
//! ```text
//! read ─▶ what does it declare? ─▶ choose its charset ─▶ convert and mend ─▶ declare ─▶ write
//! ```
//!
//! | Step | For records | For lines and XML | For both |
//! |---|---|---|---|
//! | Go through the file | `records`, `joint` | the container | |
//! | Choose | `choose` | `sample` | `verdicts` |
//! | Show to an editor | `edit` | | |
//! | Apply decisions, make rows | `review`, `capture` | `review_line` | |
//! | Convert | `convert`, `positions`, `spelled`, `odd_parts` | | `routes`, `transcode` |
//! | Mend | | | `inspect`, `mend` |
//! | Declare and write | `declare`, `write`, `sound` | the container | |
//!
//! `text`, `gedcom` and `xml` only cut a file into *units*, which are lines or runs of XML's text, and
//! put the results together.
//!
//! A reader borrows nothing from the input's window, so later records can be brought in before a
//! charset is chosen. A writer gets only a leader, tags, lengths and field bytes, so it need not be of
//! the reader's syntax.

mod capture;
mod choose;
mod convert;
mod declare;
mod edit;
mod inspect;
mod joint;
mod mend;
mod odd_parts;
mod positions;
mod records;
mod review;
mod review_line;
mod routes;
mod run;
mod sample;
mod sound;
mod source;
mod spelled;
mod trace;
mod transcode;
mod verdicts;
mod write;

pub(super) use super::ledger::LineCounter;
pub(super) use joint::{Joint, Tail};
pub(super) use records::start_records;
pub(super) use review_line::ReviewedLine;
pub(super) use routes::Routes;
pub(super) use run::{Progress, Run};
pub(super) use sample::{Heading, MAX_UNIT, SAMPLE_LEN, Sampler};
pub(super) use transcode::{Converted, Ends, PIECE};
pub(super) use verdicts::{Exception, Unit};
