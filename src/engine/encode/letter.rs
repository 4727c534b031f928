//! Spells a letter with its marks, in the order in which the target stores them.

use alloc::{borrow::ToOwned, vec, vec::Vec};

use super::repertoire::{Context, DEFAULT_G0, Glyph, GlyphCode, Repertoire};
use crate::{
    MarkOrder, Normalize,
    engine::cluster::{
        Item,
        normalize::{self, ABOVE},
    },
    tables::{Stability, compose},
};

/// The combining class of marks at the upper right of the letter, such as U+0315.
const ABOVE_RIGHT: u8 = 232;

impl Repertoire {
    /// Whether the target can write this character, as it is or as a letter with marks.
    pub fn can_spell(&self, item: Item, context: Context) -> bool {
        if self.find(item.ch, context).is_some() {
            return true;
        }
        let mut parts = vec![item];
        normalize::decompose(&mut parts, 0);
        self.spell(&parts, context, &mut Vec::new(), &mut Vec::new())
    }

    /// Appends the glyphs for decomposed text, in the order of storage. Returns false, with
    /// `glyphs` in any state, if the target lacks one. `scratch` saves an allocation.
    pub fn spell(
        &self,
        items: &[Item],
        mut context: Context,
        scratch: &mut Vec<Item>,
        glyphs: &mut Vec<Glyph>,
    ) -> bool {
        for letter in items.chunk_by(|_, next| Stability::of(next.ch).attaches()) {
            letter.clone_into(scratch);
            let start = glyphs.len();
            if self.spell_letter(scratch, context, glyphs).is_none() {
                glyphs.truncate(start);
                if self
                    .spell_unstable(letter, context, scratch, glyphs)
                    .is_none()
                {
                    return false;
                }
            }
            // A substitute may be several letters. Each starts in the set where the last ended.
            if let Some(tables) = self.charset.codec.tables() {
                for glyph in &glyphs[start..] {
                    context.set = glyph.code.required_set(tables, context.set);
                }
            }
        }
        true
    }

    /// Spells a letter by a character that normalization takes away, as it turns the ohm sign into
    /// an omega. Its code still reads back as the same text.
    #[cold]
    fn spell_unstable(
        &self,
        letter: &[Item],
        context: Context,
        scratch: &mut Vec<Item>,
        glyphs: &mut Vec<Glyph>,
    ) -> Option<()> {
        let letter_chars = || letter.iter().map(|item| item.ch);
        let starts_letter = |&ch: &char| {
            scratch.clear();
            scratch.push(Item::new(ch));
            normalize::decompose(scratch, 0);
            let parts = scratch.iter().map(|item| item.ch);
            parts
                .eq(letter_chars().take(scratch.len()))
                .then_some((ch, scratch.len()))
        };
        let unstable = self.charset.codec.tables()?.unstable.iter();
        let (ch, len) = unstable
            .filter_map(starts_letter)
            .max_by_key(|&(_, len)| len)?;
        scratch.clear();
        scratch.push(Item::new(ch));
        scratch.extend_from_slice(&letter[len..]);
        self.spell_letter(scratch, context, glyphs)
    }

    /// Appends the leading marks, the base, and then the marks that are stored after it. Leading
    /// marks without a base get a space. `None` if the target lacks any part.
    fn spell_letter(
        &self,
        items: &mut Vec<Item>,
        mut context: Context,
        glyphs: &mut Vec<Glyph>,
    ) -> Option<()> {
        let has_base = !Stability::of(items[0].ch).attaches();
        if has_base {
            self.compose_target_letter(items, context);
        }
        let base_char = if has_base { items[0].ch } else { ' ' };
        let base = self.find(base_char, context)?;
        if base.is_leading_mark() {
            return None;
        }
        // Greek, Hebrew and Arabic letters take the marks of their own set.
        context.set = match base.code {
            GlyphCode::InSet { set, .. } => set,
            _ => DEFAULT_G0,
        };

        let start = glyphs.len();
        let mut leading_end = start;
        for &mark in &items[usize::from(has_base)..] {
            let glyph = self.find_mark(mark, base.ch, context)?;
            if glyph.is_leading_mark() {
                if self.has_at_escapes() && !can_move_before(mark, &glyphs[leading_end..]) {
                    return None;
                }
                glyphs.insert(leading_end, glyph);
                leading_end += 1;
            } else {
                glyphs.push(glyph);
            }
        }
        if leading_end > start + 1 {
            self.order_leading_marks(&mut glyphs[start..leading_end], base.ch);
        }
        if has_base || leading_end > start {
            glyphs.insert(leading_end, base);
        }
        Some(())
    }

    /// Composes the base with those marks with which it is a letter of the target: ơ in ANSEL,
    /// ä in PICA, й in Cyrillic, a Hangul syllable in EACC.
    fn compose_target_letter(&self, items: &mut Vec<Item>, context: Context) {
        let mut index = 1;
        while let Some(&mark) = items.get(index) {
            if let Some(composed) = compose(items[0].ch, mark.ch)
                && !mark.trema
                && normalize::reaches_base(items, index)
                && self.has_alone_or_composed(composed, items.get(index + 1), context)
            {
                items[0].ch = composed;
                items.remove(index);
            } else {
                index += 1;
            }
        }
    }

    /// Whether the target has `letter`, or what `letter` and `next` compose to. It may have a
    /// Hangul syllable of three parts, and not the one made of the first two.
    #[inline]
    fn has_alone_or_composed(&self, letter: char, next: Option<&Item>, context: Context) -> bool {
        if self.find(letter, context).is_some() {
            return true;
        }
        let Some(next) = next.filter(|next| !next.trema) else {
            return false;
        };
        compose(letter, next.ch).is_some_and(|composed| self.find(composed, context).is_some())
    }

    /// From Unicode's order, which runs outwards from the letter, to that of the target.
    fn order_leading_marks(&self, marks: &mut [Glyph], base: char) {
        if self.charset.mark_order_under(&self.options) != MarkOrder::TopDown {
            return;
        }
        if normalize::stacks_marks(base) {
            normalize::reverse_above(marks, |mark| mark.leading_class.unwrap_or(0));
        }
        if self.options.normalize != Normalize::None {
            // The marks above the letter come first.
            sort_few(marks, |mark| {
                !matches!(mark.leading_class, Some(ABOVE | ABOVE_RIGHT))
            });
        }
    }
}

/// Whether the text stays the same if `mark` is stored ahead of these trailing marks. In Unicode,
/// only marks of different combining classes can change places.
fn can_move_before(mark: Item, trailing: &[Glyph]) -> bool {
    let mut classes = trailing.iter().map(|glyph| Item::new(glyph.ch).class);
    classes.all(|class| class != 0 && class != mark.class)
}

/// A stable sort for the few items of one cluster. The standard library's adds 12 KB to a program.
pub(super) fn sort_few<T, K: Ord>(items: &mut [T], key: impl Fn(&T) -> K) {
    for unsorted in 1..items.len() {
        let mut index = unsorted;
        while index > 0 && key(&items[index - 1]) > key(&items[index]) {
            items.swap(index - 1, index);
            index -= 1;
        }
    }
}
