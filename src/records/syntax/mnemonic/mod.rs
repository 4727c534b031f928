//! Mnemonic text, as MarcEdit and MARCMaker have it: a line for each field, and names in braces for
//! the codes of MARC-8.
//!
//! ```text
//! =LDR  00000nam  2200000 a 4500
//! =245  0\$aCaf{acute}e
//! ```

mod reader;
mod writer;

use alloc::boxed::Box;

use super::{
    interface::{Reader, Style, Syntax, Writer},
    markup::{self, lines},
};
use crate::records::view::{Family, Fit};

pub(crate) struct Mnemonic;

impl Syntax for Mnemonic {
    fn family(&self) -> Family {
        Family::Marc
    }

    /// A title may stand above the first record, or its leader may be lost.
    fn fit(&self, head: &[u8]) -> Fit {
        let filled = || {
            lines(head, true)
                .filter(|line| !line.is_blank())
                .map(|line| line.text)
        };
        let starts_with_field = filled().next().is_some_and(reader::is_field);
        let reach = if starts_with_field { usize::MAX } else { 6 };
        let mut pairs = filled()
            .zip(filled().skip(1).map(Some).chain([None]))
            .take(reach);
        let starts_record =
            |(line, next)| reader::is_leader(line) && Option::is_none_or(next, reader::is_field);
        if pairs.any(starts_record) {
            Fit::Sure
        } else {
            Fit::No
        }
    }

    fn reader(&self) -> Box<dyn Reader> {
        Box::new(reader::MnemonicReader::default())
    }

    fn writer(&self, style: Style) -> Box<dyn Writer> {
        markup::writer(writer::MnemonicNotation::new(style.target), style)
    }
}
