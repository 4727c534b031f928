//! Aleph sequential: a line for each field, which starts with the record's number.
//!
//! ```text
//! 000000001 FMT   L BK
//! 000000001 LDR   L 00000nam^^22^^^^^^a^4500
//! 000000001 5050  L $$aOne -- two --^
//! 000000001 5050  L $$9^^$$athree
//! ```
//!
//! A long field is split. Its next line starts with `$$9^^` if the subfield goes on, and with `$$9^`
//! before a new one. A `^` that ends the line before is a blank.
//!
//! Split lines are joined for another syntax. `^` is also a blank in the leader, in control fields,
//! in 010 and in UNIMARC's coded fields. A leader within a line starts a record, with a note.

mod line;
mod reader;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Reader, Seam, Style, Syntax, Writer},
    markup::{self, lines},
};
use crate::records::view::{Family, Fit};
use line::{DELIMITER, FieldLine};

pub(crate) struct Aleph;

impl Syntax for Aleph {
    fn family(&self) -> Family {
        Family::Marc
    }

    /// The first lines may be damaged, or be a title.
    fn fit(&self, head: &[u8]) -> Fit {
        let first_lines = || lines(head, true).filter(|line| !line.is_blank()).take(8);
        let mut fields = first_lines().filter_map(FieldLine::read);
        let is_sure =
            fields.any(|field| field.is_leader() || field.data.text.starts_with(DELIMITER));
        let has_fields =
            first_lines().filter_map(FieldLine::read).count() * 2 > first_lines().count();
        if is_sure && has_fields {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn seam(&self) -> Seam {
        Seam::LineEnds(1)
    }

    fn reader(&self, style: Style) -> Box<dyn Reader> {
        Box::new(reader::AlephReader::new(style))
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(writer::AlephNotation::new(style), style)
    }
}
