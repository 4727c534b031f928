//! Finds similar text for a character: `-` for `–`, `fi` for `ﬁ`, a letter without its mark.

use alloc::{string::String, vec, vec::Vec};

use unicode_normalization::char::decompose_compatible;

use super::{repertoire::Repertoire, state::Context};
use crate::{
    Action, Charset, OnUnmappable, Problem, ProblemKind,
    charset::installed::common_substitute,
    engine::cluster::{
        Item,
        normalize::{self, JOINER},
    },
    tables::{Stability, Substitute},
};

/// How many rules may be chained, as in Ð to Đ to D. It also ends a circle of rules.
const MAX_DEPTH: u8 = 6;

/// The stroke of `≮`. Leaving this mark off would turn "not less" into "less".
pub(super) const NEGATION: char = '\u{338}';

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
