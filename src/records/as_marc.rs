//! Writes one record that was read as ISO 2709, for a program that takes nothing else.

use alloc::{borrow::Cow, format, vec::Vec};

use super::{
    ledger::{Field, Record},
    syntax::{Entry, iso2709},
    view::{FIELD_END, LEADER_LEN, SUBFIELD, Tag},
};
use crate::{Action, Escaped, Problem, ProblemKind};

impl Record {
    /// The record as ISO 2709 in UTF-8, and a loss for each part that has no place there: a field
    /// whose tag has not three characters, or a subfield whose code has not one.
    ///
    /// It declares UTF-8 as its dialect does, so leader/09 is `a` only in MARC 21.
    ///
    /// ```
    /// use bibcodec::{UTF_8, records::Conversion};
    ///
    /// let file = b"=LDR  00000nam  2200000 a 4500\n=245  00$a{acute}et\n";
    /// let record = Conversion::new(&UTF_8).records(&file[..])?.next().unwrap()?;
    /// let (bytes, _losses) = record.as_marc()?;
    /// assert_eq!(bytes, "00046nam a2200037 a 4500245000800000\x1E00\x1Faét\x1E\x1D".as_bytes());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it [is rejected](Self::is_rejected), is too long for ISO 2709, is not of MARC, or comes from
    /// a conversion whose target is not UTF-8.
    pub fn as_marc(&self) -> Result<(Vec<u8>, Vec<Problem>), Problem> {
        let leader = self.marc_leader()?;
        let mut losses = Vec::new();
        let mut entries = Vec::with_capacity(self.fields.len());
        let mut fields = Vec::with_capacity(self.text.len() + self.fields.len());
        for field in self.fields() {
            let Ok(tag) = field.tag().as_bytes().try_into() else {
                let tag = Escaped(field.tag());
                losses.push(self.without_place(format!("a field with the tag \"{tag}\"")));
                continue;
            };
            let start = fields.len();
            self.append_field(field, &mut fields, &mut losses);
            entries.push(Entry {
                tag: Tag::new(tag),
                len: fields.len() - start,
            });
        }
        let bytes = iso2709::assemble(leader, &entries, &fields).map_err(|too_long| {
            self.problem(ProblemKind::Oversize, Action::Stopped, too_long.detail)
        })?;
        Ok((bytes, losses))
    }

    fn marc_leader(&self) -> Result<&[u8], Problem> {
        let (kind, detail) = match self.leader() {
            Some(leader) if self.is_marc_in_utf8 && leader.len() == LEADER_LEN => {
                return Ok(leader.as_bytes());
            }
            _ if self.is_rejected => (
                ProblemKind::UnreadableRecord,
                "the record is too damaged to be written".into(),
            ),
            _ => (
                ProblemKind::Unrepresentable,
                format!(
                    "the record is {}, and only MARC in UTF-8 can be written as ISO 2709",
                    self.dialect
                ),
            ),
        };
        Err(self.problem(kind, Action::Stopped, detail))
    }

    fn append_field(&self, field: Field<'_>, out: &mut Vec<u8>, losses: &mut Vec<Problem>) {
        out.extend_from_slice(field.indicators().as_bytes());
        for (index, unit) in field.data().split(char::from(SUBFIELD)).enumerate() {
            if index == 0 {
                out.extend_from_slice(unit.as_bytes());
            } else if let Some(code) = field.long_code_of(unit) {
                let code = Escaped(code);
                let tag = Escaped(field.tag());
                let part = format!("the subfield of {tag} with the code \"{code}\"");
                losses.push(self.without_place(part));
            } else {
                out.push(SUBFIELD);
                out.extend_from_slice(unit.as_bytes());
            }
        }
        out.push(FIELD_END);
    }

    fn without_place(&self, part: impl core::fmt::Display) -> Problem {
        let detail = format!("ISO 2709 has no place for {part}");
        self.problem(ProblemKind::Unrepresentable, Action::Skipped, detail)
    }

    fn problem(
        &self,
        kind: ProblemKind,
        action: Action,
        detail: impl Into<Cow<'static, str>>,
    ) -> Problem {
        Problem {
            offset: self.offset(),
            ..Problem::new(kind, action, 0).with_detail(detail)
        }
    }
}
