//! Reads a doctype for what the rest of a document needs of it: the names of its entities.
//!
//! Nothing is expanded or fetched. On the way, the doctype is held against XML 1.0 §2.8 and §4.2.
//! Of `ELEMENT`, `ATTLIST` and `NOTATION`, only the start is looked at.

use alloc::{boxed::Box, collections::BTreeMap, vec::Vec};

use super::{
    scanner::{COMMENT_START, Context, Pieces},
    token::{Class, Token, XmlReference, is_allowed, is_name},
};
use crate::UTF_8;

/// Further entities count as [`Entity::Opaque`]. It keeps memory flat.
const MAX_ENTITIES: usize = 10_000;
const MAX_NAME: usize = 64;

/// No declaration whose grammar is checked has more words.
const MAX_WORDS: usize = 16;

/// What a reference to an entity brings into the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entity {
    /// Text without markup, which may stand anywhere.
    Text,
    /// Markup or another file, which may or may not fit where the reference stands.
    Opaque,
    /// It is not declared here, but the doctype names another file that may declare it.
    Elsewhere,
    Undeclared,
}

#[derive(Default)]
pub(super) struct Doctype {
    entities: BTreeMap<Box<[u8]>, Entity>,
    has_unlisted_entities: bool,
    names_other_file: bool,
    pub is_ill_formed: bool,
}

/// A part of a declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Word<'a> {
    Name(&'a [u8]),
    /// What stands between two quotes.
    Quoted(&'a [u8]),
    /// Any run of white space.
    Blank,
    Sign(u8),
    /// `<!`
    Open,
    /// A comment or an instruction.
    Aside,
}

impl Doctype {
    /// `bytes` are a token of [`Class::Doctype`] in UTF-8. Each comment and instruction in it goes
    /// to `is_sound_aside`.
    pub fn read(bytes: &[u8], is_sound_aside: fn(Token<'_>) -> bool) -> Self {
        let mut doctype = Self::default();
        let mut words = Words {
            bytes,
            pieces: Pieces::new(bytes, 0, &UTF_8),
            next: None,
            is_sound_aside,
        };
        doctype.is_ill_formed = doctype.read_words(&mut words).is_none();
        doctype
    }

    pub fn entity(&self, name: &[u8]) -> Entity {
        match self.entities.get(name) {
            Some(&entity) => entity,
            None if self.has_unlisted_entities => Entity::Opaque,
            None if self.names_other_file => Entity::Elsewhere,
            None => Entity::Undeclared,
        }
    }

    /// `None` if they are ill-formed.
    fn read_words(&mut self, words: &mut Words<'_>) -> Option<()> {
        use Word::*;
        let (head, end) = words.up_to(b"[>")?;
        let [Open, Name(b"DOCTYPE"), Blank, Name(name), ref rest @ ..] = head[..] else {
            return None;
        };
        self.names_other_file = is_external(rest);
        if !is_name(name) || !rest.is_empty() && !self.names_other_file {
            return None;
        }
        if end == b'>' {
            return Some(());
        }
        loop {
            match words.next()? {
                Blank | Aside => {}
                Open => self.declare(&words.up_to(b">")?.0)?,
                // A parameter entity, which can declare anything.
                Sign(b'%') => {
                    let (reference, _) = words.up_to(b";")?;
                    matches!(reference[..], [Name(name)] if is_name(name)).then_some(())?;
                    self.names_other_file = true;
                }
                Sign(b']') => return words.up_to(b">")?.0.is_empty().then_some(()),
                _ => return None,
            }
        }
    }

    /// Takes what stands between `<!` and `>`. `None` if that is ill-formed.
    fn declare(&mut self, declaration: &[Word<'_>]) -> Option<()> {
        use Word::*;
        let [Name(keyword), Blank, ref rest @ ..] = *declaration else {
            return None;
        };
        match (keyword, rest) {
            (b"ELEMENT" | b"ATTLIST" | b"NOTATION", [Name(name), ..]) if is_name(name) => {}
            (b"ENTITY", [Sign(b'%'), Blank, Name(name), definition @ ..]) if is_name(name) => {
                self.define(definition)?;
            }
            (b"ENTITY", [Name(name), definition @ ..]) if is_name(name) => {
                let entity = self.define(definition)?;
                if self.entities.len() < MAX_ENTITIES && name.len() <= MAX_NAME {
                    // The first declaration holds.
                    self.entities.entry(Box::from(*name)).or_insert(entity);
                } else {
                    self.has_unlisted_entities = true;
                }
            }
            _ => return None,
        }
        Some(())
    }

    /// What an entity is that has this after its name. `None` if that is ill-formed.
    fn define(&self, definition: &[Word<'_>]) -> Option<Entity> {
        use Word::*;
        match definition {
            [Blank, Quoted(value)] => self.entity_with(value),
            [file @ .., Blank, Name(b"NDATA"), Blank, Name(_)] | file => {
                is_external(file).then_some(Entity::Opaque)
            }
        }
    }

    fn entity_with(&self, value: &[u8]) -> Option<Entity> {
        let mut is_text = !value.contains(&b'<') && !value.contains(&b']');
        for position in memchr::memchr2_iter(b'&', b'%', value) {
            let reference = XmlReference::at(&value[position..])?;
            if reference.is_entity() {
                is_name(reference.name()).then_some(())?;
                is_text &= self.entity(reference.name()) == Entity::Text;
            } else {
                // `&#60;` is expanded here, and so is markup where the entity is used.
                let ch = reference.character().filter(|&ch| is_allowed(ch))?;
                is_text &= reference.name()[0] != b'#' || !matches!(ch, '<' | '&');
            }
        }
        Some(if is_text {
            Entity::Text
        } else {
            Entity::Opaque
        })
    }
}

/// Whether the words name another file.
fn is_external(words: &[Word<'_>]) -> bool {
    use Word::*;
    let is_public =
        |byte: &u8| byte.is_ascii_alphanumeric() || b" \r\n-'()+,./:=?;!*#@$_%".contains(byte);
    match words {
        [Blank, Name(b"SYSTEM"), Blank, Quoted(_)] => true,
        [
            Blank,
            Name(b"PUBLIC"),
            Blank,
            Quoted(public),
            Blank,
            Quoted(_),
        ] => public.iter().all(is_public),
        _ => false,
    }
}

/// Makes words of the scanner's pieces.
struct Words<'a> {
    bytes: &'a [u8],
    pieces: Pieces<'a>,
    /// The markup after the name that was given last.
    next: Option<Word<'a>>,
    is_sound_aside: fn(Token<'_>) -> bool,
}

impl<'a> Words<'a> {
    /// `None` at the end, and at an aside that is ill-formed.
    fn next(&mut self) -> Option<Word<'a>> {
        if let Some(word) = self.next.take() {
            return Some(word);
        }
        let piece = self.pieces.next()?;
        let markup = match piece.markup {
            b"<!" => Word::Open,
            b"<?" | COMMENT_START => self.aside(piece.markup_start())?,
            b"\"" | b"'" => {
                let in_quotes = |context| context != Context::Name;
                let last = self
                    .pieces
                    .find(|next| in_quotes(next.context) && next.markup == piece.markup)?;
                Word::Quoted(&self.bytes[piece.end()..last.markup_start()])
            }
            b" " | b"\t" | b"\r" | b"\n" => Word::Blank,
            &[sign] => Word::Sign(sign),
            _ => return None,
        };
        if piece.text.is_empty() {
            return Some(markup);
        }
        self.next = Some(markup);
        Some(Word::Name(piece.text))
    }

    fn aside(&mut self, start: usize) -> Option<Word<'a>> {
        let token = Token::at(self.bytes, start, &UTF_8)?;
        self.pieces.find(|piece| piece.end() == token.end())?;
        let is_sound = token.class != Class::Broken && (self.is_sound_aside)(token);
        is_sound.then_some(Word::Aside)
    }

    /// The first words before one of these signs, without a blank at their end, and that sign.
    fn up_to(&mut self, signs: &[u8]) -> Option<(Vec<Word<'a>>, u8)> {
        let mut words = Vec::new();
        loop {
            match self.next()? {
                Word::Sign(sign) if signs.contains(&sign) => {
                    words.pop_if(|last| *last == Word::Blank);
                    return Some((words, sign));
                }
                Word::Open | Word::Aside if !words.is_empty() => return None,
                Word::Blank if words.last() == Some(&Word::Blank) => {}
                word if words.len() < MAX_WORDS => words.push(word),
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(xml: &str) -> Doctype {
        Doctype::read(xml.as_bytes(), |_| true)
    }

    #[test]
    fn an_entity_is_text_if_it_can_bring_no_markup() {
        let doctype = read(
            "<!DOCTYPE a [ <!-- it's --> <!ENTITY e '&#233;&amp;'> <!ENTITY two \"&e;&e;\">
             <!ENTITY tag '<b/>'> <!ENTITY less '&#60;'> <!ENTITY loop '&loop;'>
             <!ENTITY file SYSTEM 'f.xml'> <!ELEMENT a (#PCDATA | b)*> ] >",
        );
        assert!(!doctype.is_ill_formed);
        for name in ["e", "two"] {
            assert_eq!(doctype.entity(name.as_bytes()), Entity::Text, "{name}");
        }
        for name in ["tag", "less", "loop", "file"] {
            assert_eq!(doctype.entity(name.as_bytes()), Entity::Opaque, "{name}");
        }
        assert_eq!(doctype.entity(b"other"), Entity::Undeclared);
    }

    #[test]
    fn another_file_may_declare_any_entity() {
        for xml in [
            "<!DOCTYPE a SYSTEM 'a.dtd'>",
            "<!DOCTYPE a PUBLIC '-//A//EN' 'a.dtd' []>",
            "<!DOCTYPE a [<!ENTITY % p SYSTEM 'p.ent'>%p;]>",
        ] {
            let doctype = read(xml);
            assert!(!doctype.is_ill_formed, "{xml}");
            assert_eq!(doctype.entity(b"e"), Entity::Elsewhere, "{xml}");
        }
    }

    #[test]
    fn what_breaks_the_grammar_is_found() {
        for xml in [
            "<!doctype a>",
            "<!DOCTYPE>",
            "<!DOCTYPE a b>",
            "<!DOCTYPE a PUBLIC 'p'>",
            "<!DOCTYPE a [b]>",
            "<!DOCTYPE a [<!ENTITY e'x'>]>",
            "<!DOCTYPE a [<!ENTITY e 'R&D'>]>",
            "<!DOCTYPE a [] b>",
        ] {
            assert!(read(xml).is_ill_formed, "{xml}");
        }
    }
}
