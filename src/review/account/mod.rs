//! The account of a run: one page of HTML for whoever answers for the catalogue.
//!
//! `meter` measures the files as they go by, and `characters` counts what an output holds. `findings`
//! sorts the problems, and `differences` what a comparison finds. All of it ends in `gathered`, of
//! which `page` and `repertoire` make the page.

mod characters;
mod differences;
mod escapes;
mod findings;
mod gathered;
mod groups;
mod html;
mod meter;
mod options;
mod page;
mod repertoire;

use alloc::string::ToString;
use core::fmt::{self, Display};
use std::{
    io::{self, BufWriter, Write},
    time::{SystemTime, UNIX_EPOCH},
};

use super::compare::{Difference, Side, Totals};
use crate::records::{Compression, Conversion, Event, Summary};
use gathered::{Compared, Gathered, Role};
pub use meter::{Meter, Metered};

/// Gathers what a run did, and writes it as one page of HTML that needs no network and prints well.
/// It needs the feature `account`.
///
/// ```
/// use bibcodec::{UTF_8, records::{Compression, Conversion, Event}, review::{Account, Meter, Metered}};
///
/// let file = b"=LDR  00000nam  2200000 a 4500\n=245  00$aCaf{acute}e\n";
/// let conversion = Conversion::new(&UTF_8);
/// let mut account = Account::of_conversion(&conversion);
/// let mut input = Metered::new(&file[..], Meter::new());
/// let mut output = Metered::new(Vec::new(), Meter::for_output(&conversion));
///
/// let mut observer = |event: &Event| account.add_event("old.mrk", event);
/// let summary = conversion.run(&mut input, &mut output, &mut observer)?;
/// account.add_input("old.mrk", input.finish_reading()?, &summary);
/// account.add_output("new.mrk", output.into_parts().1, Compression::None);
///
/// let mut page = Vec::new();
/// account.write_html(&mut page)?;
/// assert!(String::from_utf8(page)?.contains("LATIN SMALL LETTER E WITH ACUTE"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Account(Gathered);

impl Account {
    /// For one or more runs of this conversion.
    pub fn of_conversion(conversion: &Conversion) -> Self {
        Self(Gathered::new(conversion))
    }

    /// For a [`Comparison`](super::Comparison) of the files that are read in these two ways. It takes
    /// each [difference](Self::add_difference), then [both files](Self::add_compared) and the
    /// [totals](Self::set_totals).
    pub fn of_comparison(old_reading: &Conversion, new_reading: &Conversion) -> Self {
        let compared = Compared {
            new_reading: *new_reading,
            totals: None,
        };
        Self(Gathered {
            compared: Some(compared),
            ..Gathered::new(old_reading)
        })
    }

    /// Says when the run took place. Without this, the page has no date.
    pub fn set_time(&mut self, time: SystemTime) {
        let since = time.duration_since(UNIX_EPOCH).ok();
        self.0.time = since.map(|since| since.as_secs());
    }

    /// Takes a loss or a note of the input that is being read.
    pub fn add_event(&mut self, file: &str, event: &Event<'_>) {
        let file_number = self.0.files.len() + self.0.failures.len();
        findings::add_event(&mut self.0.sections, file, file_number as u64, event);
    }

    /// Takes an input that was converted to its end, after its events.
    pub fn add_input(&mut self, name: &str, meter: Meter, summary: &Summary) {
        self.0.add_file(Role::Input, name, meter, Some(summary));
    }

    /// Takes an output that is complete. `compression` is what was done to it after the meter.
    pub fn add_output(&mut self, name: &str, meter: Meter, compression: Compression) {
        let role = match compression {
            Compression::None => Role::Output,
            Compression::Gzip => Role::GzippedOutput,
        };
        self.0.add_file(role, name, meter, None);
    }

    /// Takes what a comparison has found.
    pub fn add_difference(&mut self, difference: &Difference) {
        differences::add(&mut self.0.sections, difference);
    }

    /// Takes a file that a comparison has read to its end.
    pub fn add_compared(&mut self, side: Side, name: &str, meter: Meter, summary: &Summary) {
        let role = match side {
            Side::Old => Role::Old,
            Side::New => Role::New,
        };
        self.0.add_file(role, name, meter, Some(summary));
    }

    /// Takes the totals of a comparison that has ended. Without them, its page says that it is not
    /// complete. The account of a conversion has no use for them.
    pub fn set_totals(&mut self, totals: &Totals) {
        if let Some(compared) = &mut self.0.compared {
            compared.totals = Some(totals.clone());
        }
    }

    /// Takes a filled-in work list whose decisions were applied.
    pub fn add_decisions(&mut self, name: &str, meter: Meter) {
        self.0.add_file(Role::Decisions, name, meter, None);
    }

    /// Takes an input that was not read to its end, or an output that was not written. The page then
    /// leads with that.
    pub fn add_failure(&mut self, name: &str, cause: impl Display) {
        self.0.failures.push((name.into(), cause.to_string()));
    }

    /// Takes a sentence about the run as a whole, such as a [`ListNote`](super::ListNote).
    pub fn add_remark(&mut self, remark: impl Display) {
        self.0.remarks.push(remark.to_string());
    }

    /// Writes the page, in UTF-8. The writer needs no buffer of its own.
    ///
    /// # Errors
    ///
    /// Those of the writer.
    pub fn write_html(&self, writer: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(writer);
        page::write(&self.0, &mut out)?;
        out.flush()
    }
}

impl fmt::Debug for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Account");
        fields
            .field("conversion", &self.0.conversion)
            .finish_non_exhaustive()
    }
}
