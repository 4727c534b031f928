//! Spells a cluster of which the target lacks a part, as [`OnUnmappable`] says.
//!
//! A *substitute* is similar text: `-` for `–`, `fi` for `ﬁ`, or a letter without its mark.

use alloc::{string::String, vec, vec::Vec};

use unicode_normalization::char::decompose_compatible;

use super::repertoire::{Context, Glyph, GlyphCode, Repertoire};
use crate::{
    Action, Charset, Normalize, OnUnmappable, Problem, ProblemKind,
    charset::installed::common_substitute,
    engine::cluster::{
        Item,
        normalize::{self, JOINER},
    },
    tables::{Stability, Substitute},
};

/// A cluster's characters, sorted by how they will be written.
#[derive(Default)]
struct Parts {
    /// Written with the target's codes. It includes substitutes and replacements.
    coded: Vec<Item>,
    /// Written after those: as references, or as UTF-8 if the target is text with protypes.
    uncoded: Vec<Item>,
}

impl Parts {
    /// Whether `item` may be written ahead of the uncoded characters that came before it. In
    /// Unicode, only marks of different combining classes can change places.
    fn can_precede_uncoded(&self, item: Item) -> bool {
        self.uncoded
            .iter()
            .all(|other| other.class != 0 && item.class != 0 && other.class != item.class)
    }
}

impl Repertoire {
    /// Fills the empty `glyphs` for a cluster that could not be spelled, and appends its problems.
    ///
    /// The cluster is composed first, so that all normal forms of a text come out alike: it is
    /// `ǘ` that is reported as unmappable, not one of its marks.
    pub fn spell_unmappable(
        &self,
        items: &mut Vec<Item>,
        context: Context,
        glyphs: &mut Vec<Glyph>,
        problems: &mut Vec<Problem>,
    ) {
        let is_text = self.charset.codec.has_protypes();
        if !is_text || self.options.normalize == Normalize::Nfc {
            normalize::reorder(items);
            normalize::compose(items);
        }
        let Some(mut parts) = self.sort_into_parts(items, context, problems) else {
            return;
        };

        if !is_text || self.options.normalize != Normalize::None {
            normalize::normalize(&mut parts.coded, Normalize::Nfd);
        }
        if !self.spell(&parts.coded, context, &mut Vec::new(), glyphs) {
            // Each character could be spelled alone, but not all together: one mark now keeps
            // another from composing with the base to a letter that the target has.
            glyphs.clear();
            glyphs.extend(self.find(self.charset.replacement, context));
            problems.push(self.replaced(items[0].ch));
        }

        normalize::unfold_tremas(&mut parts.uncoded);
        glyphs.extend(parts.uncoded.iter().map(|item| {
            if is_text {
                Glyph::literal(item.ch)
            } else {
                Glyph::new(item.ch, GlyphCode::Reference)
            }
        }));
    }

    /// Decides what becomes of each character. `None` if the whole cluster is skipped.
    fn sort_into_parts(
        &self,
        items: &[Item],
        context: Context,
        problems: &mut Vec<Problem>,
    ) -> Option<Parts> {
        let policy = self.unmappable_policy();
        let mut parts = Parts::default();
        for &item in items {
            let is_base = parts.coded.is_empty() && item.class == 0;
            if parts.can_precede_uncoded(item) && self.can_spell(item, context) {
                parts.coded.push(item);
            } else if self.charset.codec.has_protypes() {
                parts.uncoded.push(item);
            } else if policy == OnUnmappable::Skip && is_base {
                // The marks are skipped with their letter.
                problems.extend(
                    items
                        .iter()
                        .map(|item| unmappable(item.ch, Action::Skipped)),
                );
                return None;
            } else {
                problems.push(self.apply_policy(policy, item, context, &mut parts));
            }
        }
        Some(parts)
    }

    /// What the options say, or else the target's default.
    fn unmappable_policy(&self) -> OnUnmappable {
        match self.options.on_unmappable {
            Some(policy) => policy,
            None if self.has_references() => OnUnmappable::Ncr,
            None => OnUnmappable::Substitute,
        }
    }

    /// Adds to `parts` what is written for one unmappable character, and returns the problem.
    fn apply_policy(
        &self,
        policy: OnUnmappable,
        item: Item,
        context: Context,
        parts: &mut Parts,
    ) -> Problem {
        let start = parts.coded.len();
        match policy {
            OnUnmappable::Stop => unmappable(item.ch, Action::Stopped),
            OnUnmappable::Skip => unmappable(item.ch, Action::Skipped),
            OnUnmappable::Ncr => {
                parts.uncoded.push(item);
                self.written_as_reference(item.ch)
            }
            OnUnmappable::Substitute
                if is_stroke_on_letter(item, &parts.coded)
                    || (self.find_substitute)(self, item.ch, context, &mut parts.coded) =>
            {
                let substitute: String = parts.coded[start..].iter().map(|item| item.ch).collect();
                unmappable(item.ch, Action::Substituted).with_replacement(substitute)
            }
            OnUnmappable::Substitute | OnUnmappable::Replace => {
                parts.coded.push(Item::base(self.charset.replacement));
                self.replaced(item.ch)
            }
        }
    }

    /// A reference is only a note where the target has references, and a loss elsewhere.
    fn written_as_reference(&self, ch: char) -> Problem {
        let problem = if self.has_references() {
            Problem::new(ProblemKind::Reference, Action::Noted, 0).with_character(ch)
        } else {
            unmappable(ch, Action::Substituted)
        };
        problem.with_replacement(self.reference(ch))
    }

    /// The loss of a character for which the target's replacement, such as `?`, is written.
    fn replaced(&self, ch: char) -> Problem {
        unmappable(ch, Action::Replaced).with_replacement(String::from(self.charset.replacement))
    }
}

/// Such a stroke is left off like any other mark. On a sign it negates, and is not.
fn is_stroke_on_letter(item: Item, before: &[Item]) -> bool {
    item.ch == NEGATION && before.first().is_some_and(|base| base.ch.is_alphabetic())
}

/// Its offset is filled in when it is reported.
fn unmappable(ch: char, action: Action) -> Problem {
    Problem::new(ProblemKind::Unmappable, action, 0).with_character(ch)
}

/// How many rules may be chained, as in Ð to Đ to D. It also ends a circle of rules.
const MAX_DEPTH: u8 = 6;

/// The stroke of `≮`. Leaving this mark off would turn "not less" into "less".
const NEGATION: char = '\u{338}';

impl Repertoire {
    /// Appends the nearest text to `ch` that the target can spell, and says whether there is any.
    /// For a mark, that text may be empty.
    pub fn substitute(&self, ch: char, context: Context, out: &mut Vec<Item>) -> bool {
        self.substitute_at_depth(ch, context, 0, out)
    }

    /// Tries the target's own rule, a rule common to all targets, the letter with its last mark
    /// taken apart, and the compatibility form. `depth` counts the rules that led to `ch`.
    fn substitute_at_depth(
        &self,
        ch: char,
        context: Context,
        depth: u8,
        out: &mut Vec<Item>,
    ) -> bool {
        if depth > 0 && self.can_spell(Item::new(ch), context) {
            out.push(Item::new(ch));
            return true;
        }
        let mut try_text = |text: &str| {
            let is_unchanged = text.chars().eq([ch]);
            depth < MAX_DEPTH
                && !is_unchanged
                && self.substitute_each(text, context, depth + 1, out)
        };
        let own_rule = self.charset.substitutes.iter().find(|rule| rule.ch == ch);
        let common_text = common_substitute(ch);
        own_rule.is_some_and(|rule| try_text(rule.text))
            || common_text.is_some_and(&mut try_text)
            || try_text(&with_last_mark_apart(ch))
            || try_text(&compatibility_form(ch))
            || may_be_left_off(ch)
    }

    /// Appends each character of `text` or its substitute. If one has neither, appends nothing.
    fn substitute_each(
        &self,
        text: &str,
        context: Context,
        depth: u8,
        out: &mut Vec<Item>,
    ) -> bool {
        let start = out.len();
        for ch in text.chars() {
            if !self.substitute_at_depth(ch, context, depth, out) {
                out.truncate(start);
                return false;
            }
        }
        true
    }

    /// The target's substitutes that name the text's source charset. They apply even though the
    /// target has the character.
    pub fn source_rules(&self) -> impl Iterator<Item = &'static Substitute> {
        let rules = self.charset.substitutes;
        self.source
            .into_iter()
            .flat_map(move |source| rules.iter().filter(move |rule| rule.applies_to(source)))
    }

    /// Replaces each character that one of [`Self::source_rules`] names, and reports the loss.
    pub fn apply_source_rules(&self, items: &mut Vec<Item>, problems: &mut Vec<Problem>) {
        let mut index = 0;
        while let Some(item) = items.get(index) {
            let Some(rule) = self.source_rules().find(|rule| rule.ch == item.ch) else {
                index += 1;
                continue;
            };
            let action = match self.options.on_unmappable {
                Some(OnUnmappable::Stop) => Action::Stopped,
                _ => Action::Substituted,
            };
            let problem = Problem::new(ProblemKind::Unmappable, action, 0);
            problems.push(problem.with_character(rule.ch).with_replacement(rule.text));
            items.splice(index..=index, rule.text.chars().map(Item::new));
            index += rule.text.chars().count();
        }
    }
}

impl Substitute {
    /// Whether it applies to text from `source` even though the target has the character.
    pub fn applies_to(&self, source: &Charset) -> bool {
        self.sources.iter().any(|name| source.is_or_extends(name))
    }
}

/// The letter with all its marks but the last, and then that mark: ǘ as ü and an acute.
fn with_last_mark_apart(ch: char) -> String {
    let mut parts = vec![Item::new(ch)];
    normalize::decompose(&mut parts, 0);
    let last = parts.pop();
    normalize::compose(&mut parts);
    parts.iter().chain(&last).map(|item| item.ch).collect()
}

/// The character in NFKC: `ﬁ` as `fi`.
fn compatibility_form(ch: char) -> String {
    let mut parts = Vec::new();
    decompose_compatible(ch, |part| parts.push(Item::new(part)));
    normalize::compose(&mut parts);
    parts.iter().map(|item| item.ch).collect()
}

/// Whether this is a mark without which the letter is still similar. A Hangul vowel attaches to
/// the letter before it too, but has combining class 0 and is no such mark.
fn may_be_left_off(ch: char) -> bool {
    let is_mark = Stability::of(ch).attaches() && (Item::new(ch).class != 0 || ch == JOINER);
    is_mark && ch != NEGATION
}
