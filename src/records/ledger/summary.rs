//! What a run found in a file.

use alloc::{string::String, vec::Vec};

use super::place::{Place, shown};
use crate::{
    Charset,
    detect::{Evidence, Verdict},
    records::formats::{Format, RecordSyntax},
};

/// What a run found in a file. Records written and rejected add up to those read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub(super) format: Format,
    pub(super) dialect: Option<Format>,
    pub(super) syntax: Option<RecordSyntax>,
    pub(super) target_syntaxes: Vec<RecordSyntax>,
    pub(super) records: u64,
    pub(super) rejected: u64,
    pub(super) garbled: u64,
    pub(super) garbled_lines: u64,
    pub(super) losses: u64,
    pub(super) notes: u64,
    pub(super) groups: Vec<Group>,
    first_doubtful: Vec<RecordName>,
}

/// How many doubtful records a summary names.
const MAX_NAMED: usize = 20;

impl Summary {
    pub(super) fn new() -> Self {
        Self {
            format: Format::Text,
            dialect: None,
            syntax: None,
            target_syntaxes: Vec::new(),
            records: 0,
            rejected: 0,
            garbled: 0,
            garbled_lines: 0,
            losses: 0,
            notes: 0,
            groups: Vec::new(),
            first_doubtful: Vec::new(),
        }
    }

    /// Counts a record if there is a group for it, and says whether there is.
    #[inline(always)]
    pub(super) fn count_in_group(
        &mut self,
        declared: Option<&'static Charset>,
        charset: Option<&'static Charset>,
        evidence: Evidence,
    ) -> bool {
        for group in &mut self.groups {
            if group.verdict.evidence == evidence
                && group.declared == declared
                && group.verdict.charset == charset
            {
                group.count += 1;
                return true;
            }
        }
        false
    }

    #[cold]
    pub(super) fn add_group(&mut self, declared: Option<&'static Charset>, verdict: &Verdict) {
        self.groups.push(Group {
            declared,
            verdict: verdict.clone(),
            count: 1,
            first: self.records.max(1),
        });
    }

    /// Keeps the name of a record whose charset is in doubt, if it is among the first.
    #[cold]
    pub(super) fn name_doubtful(&mut self, place: Place<'_>) {
        if self.first_doubtful.len() < MAX_NAMED
            && let Some(number) = place.record
        {
            let identifier = shown(place.identifier).map(String::from);
            self.first_doubtful.push(RecordName { number, identifier });
        }
    }

    /// The container. If MARC 21 and UNIMARC are mixed, that of the last record.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The dialect of the last record, such as [`Format::Unimarc`], in whatever syntax. `None` for
    /// a file without records.
    pub fn dialect(&self) -> Option<Format> {
        self.dialect
    }

    /// The syntax of the input, if it holds MARC records. MarcXchange counts as MARCXML, and any
    /// MARC-in-JSON as [`RecordSyntax::MarcJson`].
    pub fn syntax(&self) -> Option<RecordSyntax> {
        self.syntax
    }

    /// The syntaxes that the input can be [written in](crate::records::Conversion::to_format). Empty
    /// if it holds no records.
    pub fn target_syntaxes(&self) -> &[RecordSyntax] {
        &self.target_syntaxes
    }

    /// The charset that most records are read in, not counting plain ASCII unless all is.
    /// `None` if most are undecided or doubtful, or there is no readable record.
    pub fn charset(&self) -> Option<&'static Charset> {
        let answers = self
            .groups
            .iter()
            .map(|group| group.verdict.trusted_charset());
        answers.max_by_key(|&answer| self.support_for(answer))?
    }

    /// The verdict that best explains [`charset`](Self::charset): that of the largest group with
    /// this answer. Plain ASCII says least, and counts only if there is nothing else.
    pub fn verdict(&self) -> Option<&Verdict> {
        let charset = self.charset();
        self.groups
            .iter()
            .filter(|group| group.verdict.trusted_charset() == charset)
            .max_by_key(|group| (group.verdict.evidence != Evidence::Ascii, group.count))
            .map(Group::verdict)
    }

    fn support_for(&self, answer: Option<&'static Charset>) -> Support {
        let mut support = Support::default();
        for group in &self.groups {
            if group.verdict.trusted_charset() != answer {
                continue;
            }
            support.all += group.count;
            if group.verdict.evidence != Evidence::Ascii {
                support.beyond_ascii += group.count;
            }
        }
        support
    }

    /// How many records the file has; none if it is text.
    pub fn records_read(&self) -> u64 {
        self.records
    }

    /// How many of them are in the output.
    pub fn records_written(&self) -> u64 {
        self.records - self.rejected
    }

    /// How many of them were left out.
    pub fn records_rejected(&self) -> u64 {
        self.rejected
    }

    /// How many records a repair changed, or after a survey would change. It is 0 for a conversion
    /// without repair, and for text, XML and GEDCOM.
    pub fn records_garbled(&self) -> u64 {
        self.garbled
    }

    /// The same for the lines of text and GEDCOM, and after a conversion for those of XML too.
    pub fn lines_garbled(&self) -> u64 {
        self.garbled_lines
    }

    /// Of how many records the charset is doubtful or undecided. It is 0 for text, XML and GEDCOM,
    /// which are judged as a whole.
    pub fn records_doubtful(&self) -> u64 {
        if self.dialect.is_none() {
            return 0;
        }
        let groups = self.groups.iter();
        let doubtful = groups.filter(|group| group.verdict.trusted_charset().is_none());
        doubtful.map(Group::count).sum()
    }

    /// The first 20 of [those records](Self::records_doubtful). A conversion has an event for each.
    pub fn first_doubtful(&self) -> &[RecordName] {
        &self.first_doubtful
    }

    /// How many problems lost something.
    pub fn losses(&self) -> u64 {
        self.losses
    }

    /// How many problems lost nothing.
    pub fn notes(&self) -> u64 {
        self.notes
    }

    /// How the charsets were chosen, in order of appearance. Text and GEDCOM have one group.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }
}

/// What a record can be found by.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RecordName {
    number: u64,
    identifier: Option<String>,
}

impl RecordName {
    /// Its number in the file, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// Its field 001. That may hold control characters.
    pub fn identifier(&self) -> Option<&str> {
        self.identifier.as_deref()
    }
}

/// How many records speak for an answer. Those that are more than ASCII count first.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Support {
    beyond_ascii: u64,
    all: u64,
}

/// The records of a file that have the same declaration and got the same verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    declared: Option<&'static Charset>,
    verdict: Verdict,
    count: u64,
    first: u64,
}

impl Group {
    /// What they declare.
    pub fn declared(&self) -> Option<&'static Charset> {
        self.declared
    }

    /// What they are read as, and why. The candidates are those of the first.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// How many there are; 1 for text and GEDCOM, which are judged as a whole.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The number of the first.
    pub fn first_record(&self) -> u64 {
        self.first
    }
}
