//! Shows the subfields of a record to the run's [`Editor`](crate::records::ledger::Editor), and
//! collects what that wants in their place.
//!
//! This is a pass of its own before the record is converted, so a run without an editor pays
//! nothing for it. Each subfield is converted to UTF-8 by the code that will convert it to the
//! target, with its problems held back: the conversion proper reports them. Only a subfield that is
//! replaced never gets there, and is read once more to have them reported.

use alloc::{boxed::Box, string::String, vec::Vec};
use core::mem;

use super::{
    convert::{Plan, Replacements, Scratch, Text, convert_alone},
    source::Source,
};
use crate::{
    Action, Charset, Problem, ProblemKind, UTF_8,
    engine::hooks::{Mask, Plain, is_delimiter},
    records::{
        ledger::{Cursor, Error, Ledger, Place, ShownSubfield},
        settings::Settings,
        view::{Field, Part, Parts, TagSearch},
    },
};

/// The longest record that is shown. Its text is held several times over.
const MAX_SHOWN: usize = 1024 * 1024;

/// What is kept from record to record.
pub(super) struct Editing {
    /// The caller's, with UTF-8 as the target.
    settings: Settings,
    scratch: Box<Scratch>,
    /// Every byte is a stop in it, so that no subfield is passed over.
    mask: Mask,
}

impl Editing {
    /// `None` if the run has no editor. Otherwise that is told that records follow.
    pub fn start(settings: &Settings, ledger: &mut Ledger<'_>) -> Option<Self> {
        ledger.editor()?.start_records();
        let settings = Settings {
            target: &UTF_8,
            ..*settings
        };
        Some(Self {
            settings,
            scratch: Box::new(Scratch::new(&settings)),
            mask: Mask::default(),
        })
    }

    /// Shows a record, and makes `replacements` those of the editor.
    #[inline(never)]
    pub fn show(
        &mut self,
        source: &Source<'_>,
        plan: &Plan<'_>,
        replacements: &mut Replacements,
        ledger: &mut Ledger<'_>,
    ) -> Result<(), Error> {
        replacements.clear();
        let record = source.record;
        let cursor = ledger.start_of_record(plan.charset);
        if record.bytes.len() > MAX_SHOWN {
            let problem = Problem::new(ProblemKind::Oversize, Action::Doubted, 0)
                .with_detail("the record is over 1 MiB, so its text is converted unexamined");
            return source.report(problem, ledger);
        }
        let plan = Plan {
            settings: &self.settings,
            ..*plan
        };
        self.mask.fill(&Plain::NONE, record.bytes);
        let Scratch { routes, mask, .. } = &mut *self.scratch;
        mask.fill(&routes.of(plan.charset).plain, record.bytes);
        let mut pass = Pass {
            source,
            plan: &plan,
            keeps_fill: self.scratch.prepare_for_fields(record, &plan),
            scratch: &mut self.scratch,
            of_record: source.place(),
            cursor,
            cursor_position: 0,
        };
        let mut fields: Vec<&Field> = record.fields.iter().collect();
        fields.sort_by_key(|field| field.start);
        let mut tag_search = TagSearch::default();
        for field in fields {
            for part in Parts::new(record, field, field.range(), &self.mask, plan.charset) {
                let Part::Text(subfield) = part else { continue };
                let text = Text::new(record, field, subfield, plan.charset, &mut tag_search);
                if let Some(replacement) = pass.show(text, ledger)? {
                    replacements.push(text.offset, &replacement);
                }
            }
        }
        Ok(())
    }
}

/// The way through one record.
struct Pass<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan<'a>,
    keeps_fill: bool,
    scratch: &'a mut Scratch,
    of_record: Place<'a>,
    cursor: Cursor,
    /// Where the cursor stands in the record as the file has it.
    cursor_position: usize,
}

impl Pass<'_> {
    /// Shows a subfield, and returns its replacement.
    fn show(&mut self, text: Text<'_>, ledger: &mut Ledger<'_>) -> Result<Option<String>, Error> {
        let range = text.offset..text.offset + text.data.len();
        let is_plain = self.scratch.mask.first_in(range.clone()).is_none();
        let mut charset = self.plan.charset;
        if !is_plain {
            charset = self.read(text, None)?;
        }
        // The record is about to be rejected for this subfield.
        let is_refused = !is_plain && self.scratch.fields.refusal.is_some();
        if is_refused || range.is_empty() {
            return Ok(None);
        }
        let position = self.source.locate(text.offset as u64);
        self.move_cursor(position as usize);
        let code = &self.plan.declaration.code;
        let decoded = if is_plain {
            text.data
        } else {
            &self.scratch.fields.bytes
        };
        let subfield = ShownSubfield {
            text: &String::from_utf8_lossy(decoded),
            bytes: text.data,
            offset: self.source.origin.offset + position,
            cursor: self.cursor,
            place: in_record(text.place(), self.of_record),
            charset,
            content: self.plan.dialect.content(text.tag, text.code),
            dialect: ledger.dialect(),
            separator: self.plan.dialect.separator(),
            holds_declaration: !code.is_empty() && range.contains(&code.start),
        };
        let answer = ledger.editor().map(|editor| editor.subfield(&subfield));
        let Some(replacement) = answer.transpose().map_err(Error::Write)?.flatten() else {
            return Ok(None);
        };
        if let Some(cause) = objection(&subfield, &replacement) {
            let problem = Problem::new(ProblemKind::Unrepresentable, Action::Skipped, 0);
            ledger.report(problem.with_detail(cause), subfield.offset, subfield.place)?;
            return Ok(None);
        }
        self.read(text, Some(ledger))?;
        Ok(Some(replacement))
    }

    /// Converts a subfield into the fields of the scratch, and returns the charset that it is in.
    /// Its problems go to the ledger, if there is one.
    fn read(
        &mut self,
        text: Text<'_>,
        mut ledger: Option<&mut Ledger<'_>>,
    ) -> Result<&'static Charset, Error> {
        let Self { source, plan, .. } = *self;
        let mut report = |mut problem: Problem, place: Place<'_>| {
            let Some(ledger) = &mut ledger else {
                return Ok(());
            };
            problem.offset = source.locate(problem.offset);
            ledger.report(
                problem,
                source.origin.offset,
                in_record(place, self.of_record),
            )
        };
        convert_alone(
            source.record,
            plan,
            self.keeps_fill,
            text,
            self.scratch,
            &mut report,
        )
    }

    fn move_cursor(&mut self, position: usize) {
        let position = position.max(self.cursor_position);
        let passed = mem::replace(&mut self.cursor_position, position)..position;
        let stored = self.source.original.stored;
        self.cursor
            .advance(stored.get(passed).unwrap_or_default(), self.plan.charset);
    }
}

fn in_record<'a>(place: Place<'a>, of_record: Place<'a>) -> Place<'a> {
    Place {
        record: of_record.record,
        identifier: of_record.identifier,
        ..place
    }
}

/// Why a subfield cannot be replaced by this text.
fn objection(subfield: &ShownSubfield<'_>, replacement: &str) -> Option<&'static str> {
    if subfield.holds_declaration {
        return Some("the field declares the charset, so it keeps its old text");
    }
    let mut delimiters: Vec<char> = replacement.chars().filter(|&ch| is_delimiter(ch)).collect();
    delimiters.sort_unstable();
    delimiters.dedup();
    let adds_delimiter = delimiters.iter().any(|&ch| !subfield.text.contains(ch));
    adds_delimiter.then_some("the new text has a delimiter or a line end, so the old text stays")
}

#[cfg(test)]
mod tests {
    use alloc::{format, string::ToString};
    use std::io;

    use super::*;
    use crate::{
        MARC_8,
        records::{Conversion, Event, Observer, ledger::Editor},
    };

    /// Puts `new` in the place of `old`, and lists what it sees.
    #[derive(Default)]
    struct Swap {
        old: &'static str,
        new: &'static str,
        seen: Vec<String>,
        problems: Vec<String>,
    }

    impl Observer for Swap {
        fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
            let problem = event.problem();
            self.problems
                .push(format!("{} at {}", problem.kind(), problem.offset()));
            Ok(())
        }

        fn editor(&mut self) -> Option<&mut dyn Editor> {
            Some(self)
        }
    }

    impl Editor for Swap {
        fn subfield(&mut self, subfield: &ShownSubfield<'_>) -> io::Result<Option<String>> {
            let Place {
                identifier,
                tag,
                subfield: code,
                ..
            } = subfield.place;
            let name = [identifier, tag, code].join(&b' ');
            let ShownSubfield {
                text,
                bytes,
                offset,
                ..
            } = subfield;
            let [name, bytes] = [&name[..], bytes].map(<[u8]>::escape_ascii);
            self.seen
                .push(format!("{name}: {text} from {bytes} at {offset}"));
            Ok((subfield.text == self.old).then(|| self.new.to_string()))
        }
    }

    const RECORD: &[u8] = b"00069nam  2200049 a 4500001000300000245001600003\x1E\
        r1\x1E00\x1FaCaf\xE2e\x1Fbno\xFFr\x1E\x1D";

    fn swap(old: &'static str, new: &'static str) -> (String, Swap) {
        let mut swap = Swap {
            old,
            new,
            ..Swap::default()
        };
        let mut out = Vec::new();
        let conversion = Conversion::new(&MARC_8).source(&MARC_8);
        conversion.run(RECORD, &mut out, &mut swap).unwrap();
        (out.escape_ascii().to_string(), swap)
    }

    #[test]
    fn an_editor_sees_every_subfield_decoded() {
        let (_, swap) = swap("", "");
        let expected = [
            "r1 001 : r1 from r1 at 49",
            r"r1 245 a: Café from Caf\xe2e at 56",
            "r1 245 b: no\u{FFFD}r from no\\xffr at 63",
        ];
        assert_eq!(swap.seen, expected);
        assert_eq!(swap.problems, ["invalid-bytes at 65"]);
    }

    #[test]
    fn a_replacement_is_encoded_for_the_target_and_the_lengths_are_true() {
        let (out, _) = swap("r1", "Köln");
        assert!(out.contains("4500001000600000245"), "{out}");
        assert!(out.contains(r"00006\x1eK\xe8oln\x1e00"), "{out}");
    }

    #[test]
    fn a_loss_in_a_replaced_subfield_is_reported_once() {
        let (out, swap) = swap("no\u{FFFD}r", "noir");
        assert!(out.ends_with(r"\x1fbnoir\x1e\x1d"));
        assert_eq!(swap.problems, ["invalid-bytes at 65"]);
    }

    #[test]
    fn a_replacement_never_becomes_structure() {
        for new in ["a\x1Fzb", "a\x1E", "a\x1D", "a\nb"] {
            let (out, swap) = swap("Café", new);
            assert!(out.contains(r"\x1faCaf\xe2e\x1fb"), "{out}");
            assert_eq!(swap.problems[0], "unrepresentable at 56");
        }
    }
}
