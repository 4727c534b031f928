//! What is written for a letter or a mark that the target lacks.

use alloc::{string::String, vec, vec::Vec};

use unicode_normalization::char::decompose_compatible;

use super::{
    pen::Code,
    repertoire::{Glyph, Place, Repertoire},
};
use crate::{
    Action, Normalize, OnUnmappable, Problem, ProblemKind,
    engine::cluster::{
        Item,
        normalize::{self, JOINER},
    },
    problem::reference,
    tables::{COMMON_SUBSTITUTES, Stability, Substitute},
};

/// How many rules may be chained, as in Ð to Đ to D. It also ends a circle of rules.
const MAX_DEPTH: u8 = 6;

/// Leaving this mark off would turn "not less" into "less".
const NEGATION: char = '\u{338}';

impl Repertoire {
    /// Appends the glyphs for a cluster that could not be spelled, and its problems.
    ///
    /// The unit that is lacking is a character of NFC, so that all normal forms come out alike.
    pub fn mend(
        &self,
        items: &mut Vec<Item>,
        place: Place,
        glyphs: &mut Vec<Glyph>,
        problems: &mut Vec<Problem>,
    ) {
        let is_text = self.charset.codec.is_text();
        if !is_text || self.options.normalize == Normalize::Nfc {
            normalize::reorder(items);
            normalize::compose(items);
        }
        let policy = self
            .options
            .on_unmappable
            .unwrap_or(if self.has_references() {
                OnUnmappable::Ncr
            } else {
                OnUnmappable::Substitute
            });
        let (mut kept, mut after) = (Vec::new(), Vec::<Item>::new());
        for &item in items.iter() {
            // What is written after the letter must stay behind the marks that it follows.
            let is_behind = after
                .iter()
                .any(|other| other.class == 0 || item.class == 0 || other.class == item.class);
            if !is_behind && self.can_spell(item, place) {
                kept.push(item);
                continue;
            }
            if is_text {
                after.push(item);
                continue;
            }
            let problem = |action: Action| {
                Problem::new(ProblemKind::Unmappable, action, 0).with_character(item.ch)
            };
            let start = kept.len();
            problems.push(match policy {
                OnUnmappable::Stop => problem(Action::Stopped),
                OnUnmappable::Skip if kept.is_empty() && item.class == 0 => {
                    // The marks go with their letter.
                    problems.extend(
                        items
                            .iter()
                            .map(|item| problem(Action::Skipped).with_character(item.ch)),
                    );
                    return;
                }
                OnUnmappable::Skip => problem(Action::Skipped),
                OnUnmappable::Ncr => {
                    after.push(item);
                    let problem = problem(Action::Substituted).with_replacement(reference(item.ch));
                    if self.has_references() {
                        Problem {
                            kind: ProblemKind::Reference,
                            action: Action::Noted,
                            ..problem
                        }
                    } else {
                        problem
                    }
                }
                OnUnmappable::Substitute if self.substitute(item.ch, place, 0, &mut kept) => {
                    problem(Action::Substituted).with_replacement(
                        kept[start..].iter().map(|item| item.ch).collect::<String>(),
                    )
                }
                _ => {
                    kept.push(Item::base(self.charset.replacement));
                    problem(Action::Replaced)
                        .with_replacement(String::from(self.charset.replacement))
                }
            });
        }
        if self.options.normalize != Normalize::None || !is_text {
            normalize::normalize(&mut kept, Normalize::Nfd);
        }
        if !self.spell(&kept, place, &mut Vec::new(), glyphs) {
            // Each part could be spelled alone, but a mark came between a letter and its own.
            glyphs.clear();
            glyphs.extend(self.find(self.charset.replacement, place));
            let problem = Problem::new(ProblemKind::Unmappable, Action::Replaced, 0)
                .with_character(items[0].ch);
            problems.push(problem.with_replacement(String::from(self.charset.replacement)));
        }
        normalize::unfold_tremas(&mut after);
        glyphs.extend(after.iter().map(|item| {
            if is_text {
                Glyph::literal(item.ch)
            } else {
                Glyph::new(item.ch, Code::Reference)
            }
        }));
    }

    pub fn can_spell(&self, item: Item, place: Place) -> bool {
        if self.find(item.ch, place).is_some() {
            return true;
        }
        let mut parts = vec![item];
        normalize::decompose(&mut parts, 0);
        self.spell(&parts, place, &mut Vec::new(), &mut Vec::new())
    }

    /// Appends the nearest text that can be spelled, and says whether there is any: by the
    /// target's own rule, a common one, a mark left off, or a compatibility form.
    fn substitute(&self, ch: char, place: Place, depth: u8, out: &mut Vec<Item>) -> bool {
        if depth > 0 && self.can_spell(Item::new(ch), place) {
            out.push(Item::new(ch));
            return true;
        }
        let start = out.len();
        let mut attempt = |text: &str| {
            let works = depth < MAX_DEPTH
                && !text.chars().eq([ch])
                && text
                    .chars()
                    .all(|part| self.substitute(part, place, depth + 1, out));
            out.truncate(if works { out.len() } else { start });
            works
        };
        let own = self
            .charset
            .substitutes
            .iter()
            .find(|rule| rule.ch == ch)
            .map(|rule| rule.text);
        own.into_iter()
            .chain(COMMON_SUBSTITUTES.get(&ch).copied())
            .any(&mut attempt)
            || attempt(&last_mark_apart(ch))
            || attempt(&compatible(ch))
            || Stability::of(ch).attaches()
                && (Item::new(ch).class != 0 || ch == JOINER)
                && ch != NEGATION
    }

    /// Applies the rules that hold for the text's source even though the target has the character.
    pub fn force_substitutes(&self, items: &mut Vec<Item>, problems: &mut Vec<Problem>) {
        let mut index = 0;
        while let Some(item) = items.get(index) {
            let Some(rule) = self.forced().find(|rule| rule.ch == item.ch) else {
                index += 1;
                continue;
            };
            let action = if self.options.on_unmappable == Some(OnUnmappable::Stop) {
                Action::Stopped
            } else {
                Action::Substituted
            };
            problems.push(
                Problem::new(ProblemKind::Unmappable, action, 0)
                    .with_character(rule.ch)
                    .with_replacement(rule.text),
            );
            items.splice(index..=index, rule.text.chars().map(Item::new));
            index += rule.text.chars().count();
        }
    }

    pub fn forced(&self) -> impl Iterator<Item = &'static Substitute> {
        let rules = self.source.into_iter().flat_map(|source| {
            self.charset
                .substitutes
                .iter()
                .map(move |rule| (source, rule))
        });
        rules
            .filter(|(source, rule)| rule.sources.contains(&source.name))
            .map(|(_, rule)| rule)
    }
}

/// The letter with all its marks but the last, and then that mark: ǘ as ü and an acute.
fn last_mark_apart(ch: char) -> String {
    let mut parts = vec![Item::new(ch)];
    normalize::decompose(&mut parts, 0);
    let last = parts.pop();
    normalize::compose(&mut parts);
    parts.iter().chain(&last).map(|item| item.ch).collect()
}

fn compatible(ch: char) -> String {
    let mut parts = Vec::new();
    decompose_compatible(ch, |part| parts.push(Item::new(part)));
    normalize::compose(&mut parts);
    parts.iter().map(|item| item.ch).collect()
}
