//! Spells a cluster of which the target lacks a part, as [`OnUnmappable`] says.

use alloc::{string::String, vec::Vec};

use super::{
    glyph::{Code, Glyph},
    repertoire::Repertoire,
    state::Context,
    substitute::NEGATION,
};
use crate::{
    Action, Normalize, OnUnmappable, Problem, ProblemKind,
    engine::cluster::{Item, normalize},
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
                Glyph::new(item.ch, Code::Reference)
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
