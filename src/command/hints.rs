//! Which flag would help with a problem. A hint starts with its flag.

use std::{borrow::Cow, cmp::Reverse};

use crate::{
    Charset, CharsetList, ProblemKind, UTF_8,
    detect::Evidence,
    records::{Event, Summary},
};

/// Chooses the hints of one command, and gives none twice.
pub struct Hints {
    /// The value of `-f`.
    named: Option<CharsetList>,
    /// A hint that starts with one of these is not given. They are the flags that were given or
    /// that the command lacks, and the hints that were given before.
    muted: Vec<Cow<'static, str>>,
    /// The charsets that text beyond ASCII was read in, each with its number of records.
    charsets_met: Vec<(&'static Charset, u64)>,
}

impl Hints {
    /// No hint will suggest one of the `given_flags`.
    pub fn new(named: Option<CharsetList>, given_flags: Vec<&'static str>) -> Self {
        Self {
            named,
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

    /// Learns a charset that no summary may have: that of a single line or subfield, or of a run
    /// that stops early.
    pub fn learn_from_event(&mut self, event: &Event<'_>) {
        if let Some(charset) = event.charset()
            && is_about_choice_of_charset(event.problem().kind())
        {
            self.meet(charset, 0);
        }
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

    /// The hint for losses of this kind, unless it is muted.
    pub fn for_loss(&mut self, kind: ProblemKind) -> Option<Cow<'static, str>> {
        if kind != ProblemKind::Oversize {
            return self.for_note(kind);
        }
        let hint = "--oversize allow writes records of up to 16 MiB anyway; --rejects FILE keeps them as they were";
        self.once(hint.into())
    }

    /// The hint for notes of this kind, unless it is muted.
    pub fn for_note(&mut self, kind: ProblemKind) -> Option<Cow<'static, str>> {
        use ProblemKind::*;
        let hint = match kind {
            InvalidBytes | InvalidEscape | Implausible | WrongDeclaration | MixedCharsets => {
                return self.about_source(kind).and_then(|hint| self.once(hint));
            }
            Unmappable => {
                "--on-unmappable ncr keeps such characters as &#xXXXX;, and -t utf-8 has them all"
            }
            UnreadableRecord => "--rejects FILE keeps such records byte for byte",
            LooksLikeUtf8 => "-f utf-8, or no -f at all, reads it as Unicode",
            ConvertedTwice | StrayEscape => "--repair mends text that an earlier program garbled",
            Superset => "-t with the larger charset writes the same bytes without this note",
            _ => return None,
        };
        self.once(hint.into())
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
            ProblemKind::WrongDeclaration if is_list_named => return None,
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

    /// The hint, unless it is muted. From then on it is.
    pub fn once(&mut self, hint: Cow<'static, str>) -> Option<Cow<'static, str>> {
        if self.muted.iter().any(|start| hint.starts_with(&**start)) {
            return None;
        }
        self.muted.push(hint.clone());
        Some(hint)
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
        let mut hints = Hints::new(named.map(|labels| labels.parse().unwrap()), Vec::new());
        for &(label, records) in met {
            hints.meet(Charset::for_label(label).unwrap(), records);
        }
        hints
    }

    #[test]
    fn a_mixture_is_named_once_with_the_most_frequent_charset_first() {
        let met = [("windows-1252", 5), ("utf-8", 20), ("marc-8", 75)];
        let mut hints = after_meeting(None, &met);
        let hint = hints.for_loss(ProblemKind::Implausible).unwrap();
        assert!(hint.starts_with("-f marc-8,windows-1252 "), "{hint}");
        assert_eq!(hints.for_note(ProblemKind::WrongDeclaration), None);
    }

    #[test]
    fn utf_8_is_named_where_the_list_would_otherwise_be_of_one() {
        let mut hints = after_meeting(None, &[("marc-8", 75), ("utf-8", 20)]);
        let hint = hints.for_note(ProblemKind::WrongDeclaration).unwrap();
        assert!(hint.starts_with("-f marc-8,utf-8 "), "{hint}");
    }

    #[test]
    fn a_list_that_was_given_is_not_suggested() {
        let met = [("marc-8", 75), ("cp850", 20)];
        let mut hints = after_meeting(Some("marc-8,cp850"), &met);
        assert_eq!(hints.for_note(ProblemKind::WrongDeclaration), None);
        let hint = hints.for_loss(ProblemKind::InvalidBytes).unwrap();
        assert!(hint.contains("a further charset"), "{hint}");
    }
}
