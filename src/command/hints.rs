//! Which flag would help with a problem. A hint starts with its flag.
//!
//! The kind of a problem does not settle that. `--rejects` keeps an unreadable record, but not one
//! at which `--strict` has stopped. So each problem is asked for its *remedies* as it comes, and a
//! hint names only those that some problem had.

use std::{borrow::Cow, cmp::Reverse, collections::BTreeSet, io};

use crate::{
    Action, Charset, CharsetList, Options, ProblemKind, UTF_8,
    detect::Evidence,
    records::{Conversion, Error, Event, Format, RecordSyntax, Summary},
};

/// What a flag can do about a problem.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Remedy {
    OtherSource,
    References,
    Unicode,
    AllowOversize,
    Rejects,
}

/// Chooses the hints of one command, and gives none twice.
pub struct Hints {
    /// The value of `-f`.
    named: Option<CharsetList>,
    target: &'static Charset,
    /// The remedies that any problem of a kind has had.
    remedies: BTreeSet<(ProblemKind, Remedy)>,
    /// Whether there was text that a repair would change.
    has_garbled_text: bool,
    /// Whether there was something that only a person can settle.
    needs_review: bool,
    /// Whether the run ended at a problem, so that there will be no work list.
    has_stopped: bool,
    /// A hint that starts with one of these is not given. They are the flags that were given or
    /// that the command lacks, and the hints that were given before.
    muted: Vec<Cow<'static, str>>,
    /// The charsets that text beyond ASCII was read in, each with its number of records.
    charsets_met: Vec<(&'static Charset, u64)>,
}

impl Hints {
    /// No hint will suggest one of the `given_flags`.
    pub fn new(
        named: Option<CharsetList>,
        target: &'static Charset,
        given_flags: Vec<&'static str>,
    ) -> Self {
        Self {
            named,
            target,
            remedies: BTreeSet::new(),
            has_garbled_text: false,
            needs_review: false,
            has_stopped: false,
            muted: given_flags.into_iter().map(Cow::from).collect(),
            charsets_met: Vec::new(),
        }
    }

    /// Learns the charsets of a file's records.
    pub fn learn_from_summary(&mut self, summary: &Summary) {
        for group in summary.groups() {
            let verdict = group.verdict();
            if verdict.evidence() != Evidence::Ascii
                && let Some(charset) = verdict.charset()
            {
                self.meet(charset, group.count());
            }
        }
    }

    /// Learns the remedies for a problem. It also learns a charset that no summary may have: that
    /// of a single line or subfield, or of a run that stops early.
    pub fn learn_from_event(&mut self, event: &Event<'_>) {
        let kind = event.problem().kind();
        if let Some(charset) = event.charset()
            && is_about_choice_of_charset(kind)
        {
            self.meet(charset, 0);
        }
        self.has_garbled_text |= kind == ProblemKind::Garbled;
        self.needs_review |= needs_review(event);
        self.has_stopped |= event.problem().action() == Action::Stopped;
        for &remedy in Remedy::all_for(kind) {
            if !self.remedies.contains(&(kind, remedy)) && self.helps(remedy, event) {
                self.remedies.insert((kind, remedy));
            }
        }
    }

    fn helps(&self, remedy: Remedy, event: &Event<'_>) -> bool {
        let problem = event.problem();
        let detail = problem.detail.as_deref().unwrap_or_default();
        match remedy {
            Remedy::OtherSource => {
                let is_utf16 = |charset: &Charset| charset.is_unicode() && charset != &UTF_8;
                let is_set_lacking = problem.kind() == ProblemKind::WrongDeclaration
                    && detail.contains("which bibcodec does not have");
                !event.charset().is_some_and(is_utf16) && !is_set_lacking
            }
            Remedy::References => self.would_be_reference(event),
            // Without a character, it is Unicode that lacks something.
            Remedy::Unicode => problem.character().is_some() && self.target != &UTF_8,
            Remedy::AllowOversize => {
                let is_of_record = event.record().is_some() && event.line().is_none();
                problem.is_loss() && is_of_record && !detail.contains("16 MiB")
            }
            Remedy::Rejects => problem.action() == Action::Rejected,
        }
    }

    /// Whether `--on-unmappable ncr` would write the character as a reference, and go on.
    fn would_be_reference(&self, event: &Event<'_>) -> bool {
        let problem = event.problem();
        let Some(ch) = problem.character() else {
            return false;
        };
        // Fixed positions, and the names and comments of XML, say in a detail why they take none.
        let has_no_place = problem.detail.is_some();
        let is_in_link = matches!(event.subfield().as_deref(), Some("6" | "8"))
            && problem.action() == Action::Skipped;
        // A reference is a loss too, so `--strict` would stop at it.
        if has_no_place || is_in_link || problem.action() == Action::Stopped {
            return false;
        }
        // A rule for the source charset may replace a character that the target has.
        let text = ch.to_string();
        self.target
            .encode_with(&text, Options::new().strict())
            .map_or(true, |(_, notes)| {
                notes
                    .iter()
                    .any(|note| note.kind() == ProblemKind::Reference)
            })
    }

    fn meet(&mut self, charset: &'static Charset, records: u64) {
        let mut met = self.charsets_met.iter_mut();
        match met.find(|(known, _)| *known == charset) {
            Some((_, count)) => *count += records,
            None => self.charsets_met.push((charset, records)),
        }
    }

    /// The value for `-f` if the input mixes charsets, the most frequent first. A list implies
    /// UTF-8, so that is named only beside a single other charset.
    fn mixture(&self) -> Option<CharsetList> {
        let mut met = self.charsets_met.clone();
        if met.len() > 2 {
            met.retain(|&(charset, _)| charset != &UTF_8);
        }
        met.sort_by_key(|&(_, records)| Reverse(records));
        let list = CharsetList::new(met.iter().map(|&(charset, _)| charset)).ok()?;
        list.single().is_none().then_some(list)
    }

    /// The hint for the problems of this kind that have come, unless it is muted.
    pub fn for_kind(&mut self, kind: ProblemKind) -> Option<Cow<'static, str>> {
        use ProblemKind::*;
        let has = |remedy| self.remedies.contains(&(kind, remedy));
        let can_reject = has(Remedy::Rejects) && !self.is_muted("--rejects");
        let hint = match kind {
            _ if has(Remedy::OtherSource) => {
                return self.about_source(kind).and_then(|hint| self.once(hint));
            }
            _ if has(Remedy::References) => {
                "--on-unmappable ncr keeps such characters as &#xXXXX;, and -t utf-8 has them all"
            }
            _ if has(Remedy::Unicode) && !self.is_muted("--on-unmappable") => {
                "-t utf-8 has all such characters"
            }
            _ if has(Remedy::AllowOversize) && can_reject => {
                "--oversize allow writes records of up to 16 MiB anyway; --rejects FILE keeps them as they were"
            }
            _ if has(Remedy::AllowOversize) => {
                "--oversize allow writes records of up to 16 MiB anyway"
            }
            _ if can_reject => "--rejects FILE keeps such records byte for byte",
            LooksLikeUtf8 => "-f utf-8, or no -f at all, reads it as Unicode",
            ConvertedTwice | StrayEscape if self.has_garbled_text => {
                "--repair mends text that an earlier program garbled"
            }
            Superset => "-t with the larger charset writes the same bytes without this note",
            _ => return None,
        };
        self.once(hint.into())
    }

    /// How to settle what the run has left open.
    pub fn for_review(&mut self) -> Option<Cow<'static, str>> {
        if !self.needs_review || self.has_stopped {
            return None;
        }
        self.once("--worklist FILE.csv lists what to look at, for a spreadsheet; --decisions FILE.csv applies your answers".into())
    }

    /// How to get the syntax that an output's name suggests, unless `--to-format` is muted.
    pub fn for_other_syntax(&mut self, suggested: RecordSyntax) -> Option<String> {
        self.once("--to-format SYNTAX".into())?;
        let charset = if can_write(suggested, self.target) {
            ""
        } else {
            " -t utf-8"
        };
        Some(format!(
            "--to-format {suggested}{charset} would write what the name suggests"
        ))
    }

    /// Whether `--to-format` was given, which only records can follow.
    pub fn is_syntax_given(&self) -> bool {
        self.muted.iter().any(|flag| flag == "--to-format")
    }

    /// What to do about a container that cannot be in a charset.
    pub fn for_error(&self, error: &Error) -> Option<&'static str> {
        let &Error::Unsupported { format, charset } = error else {
            return None;
        };
        Some(match format {
            // The bytes of records cannot be converted regardless, since their lengths would be wrong.
            Format::Xml | Format::Gedcom => "--format text converts the bytes regardless",
            Format::MarcXml | Format::MarcJson if can_write(RecordSyntax::Iso2709, charset) => {
                "--to-format iso2709 or mrk can be in it"
            }
            _ => "-t utf-8 suits every format",
        })
    }

    /// What `-f` could do. A single charset would garble the other records of a mixed file, so it
    /// is never suggested for one.
    fn about_source(&self, kind: ProblemKind) -> Option<Cow<'static, str>> {
        if self.named.is_none()
            && let Some(list) = self.mixture()
        {
            let advice = "names the charsets that the input seems to mix; correct the list if one is wrong or missing";
            return Some(format!("-f {list} {advice}").into());
        }
        let is_list_named = self.named.is_some_and(|list| list.single().is_none());
        let hint = match kind {
            ProblemKind::MixedCharsets => return None,
            ProblemKind::WrongDeclaration if self.named.is_some() => return None,
            ProblemKind::WrongDeclaration => {
                "-f names the charset, if the declaration was right after all"
            }
            _ if is_list_named => "-f takes a further charset, if the list lacks one",
            ProblemKind::Implausible => {
                "-f names the charset, or with commas the charsets of a file that mixes them"
            }
            _ => "-f names another charset, if the input is not in this one",
        };
        Some(hint.into())
    }

    fn is_muted(&self, hint: &str) -> bool {
        self.muted.iter().any(|start| hint.starts_with(&**start))
    }

    /// The hint, unless it is muted. From then on it is.
    pub fn once(&mut self, hint: Cow<'static, str>) -> Option<Cow<'static, str>> {
        if self.is_muted(&hint) {
            return None;
        }
        self.muted.push(hint.clone());
        Some(hint)
    }
}

impl Remedy {
    /// Those that can help with some problems of a kind.
    fn all_for(kind: ProblemKind) -> &'static [Self] {
        use ProblemKind::*;
        match kind {
            InvalidBytes | InvalidEscape | Implausible | WrongDeclaration | MixedCharsets => {
                &[Self::OtherSource]
            }
            Unmappable => &[Self::References, Self::Unicode],
            Oversize => &[Self::AllowOversize, Self::Rejects],
            UnreadableRecord => &[Self::Rejects],
            _ => &[],
        }
    }
}

/// Whether records can be written in this syntax and charset. An empty file is enough to ask.
fn can_write(syntax: RecordSyntax, target: &'static Charset) -> bool {
    let conversion = Conversion::new(target).to_format(Some(syntax));
    conversion
        .run(io::empty(), io::sink(), &mut |_: &Event<'_>| {})
        .is_ok()
}

/// A doubt, or text of a record that is unreadable or repaired. For the rest, a flag is the likelier help.
fn needs_review(event: &Event<'_>) -> bool {
    use ProblemKind::*;
    let problem = event.problem();
    match problem.kind() {
        Implausible | Irreparable => true,
        MixedCharsets => problem.is_loss(),
        InvalidBytes | InvalidEscape | Mended => event.record().is_some(),
        _ => false,
    }
}

fn is_about_choice_of_charset(kind: ProblemKind) -> bool {
    use ProblemKind::*;
    matches!(kind, Implausible | WrongDeclaration | MixedCharsets)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after_meeting(named: Option<&str>, met: &[(&str, u64)]) -> Hints {
        let mut hints = Hints::new(
            named.map(|labels| labels.parse().unwrap()),
            &UTF_8,
            Vec::new(),
        );
        for kind in [
            ProblemKind::Implausible,
            ProblemKind::WrongDeclaration,
            ProblemKind::InvalidBytes,
        ] {
            hints.remedies.insert((kind, Remedy::OtherSource));
        }
        for &(label, records) in met {
            hints.meet(Charset::for_label(label).unwrap(), records);
        }
        hints
    }

    #[test]
    fn a_mixture_is_named_once_with_the_most_frequent_charset_first() {
        let met = [("windows-1252", 5), ("utf-8", 20), ("marc-8", 75)];
        let mut hints = after_meeting(None, &met);
        let hint = hints.for_kind(ProblemKind::Implausible).unwrap();
        assert!(hint.starts_with("-f marc-8,windows-1252 "), "{hint}");
        assert_eq!(hints.for_kind(ProblemKind::WrongDeclaration), None);
    }

    #[test]
    fn utf_8_is_named_where_the_list_would_otherwise_be_of_one() {
        let mut hints = after_meeting(None, &[("marc-8", 75), ("utf-8", 20)]);
        let hint = hints.for_kind(ProblemKind::WrongDeclaration).unwrap();
        assert!(hint.starts_with("-f marc-8,utf-8 "), "{hint}");
    }

    #[test]
    fn a_list_that_was_given_is_not_suggested() {
        let met = [("marc-8", 75), ("cp850", 20)];
        let mut hints = after_meeting(Some("marc-8,cp850"), &met);
        assert_eq!(hints.for_kind(ProblemKind::WrongDeclaration), None);
        let hint = hints.for_kind(ProblemKind::InvalidBytes).unwrap();
        assert!(hint.contains("a further charset"), "{hint}");
    }
}
