//! PICA+. It declares no charset: field 001U says `utf8` even in a download in Windows-1252.

use super::{Content, Declaration, Dialect, NewDeclaration};
use crate::{
    Charset, PICA,
    engine::hooks::SetBits,
    records::view::{Fit, Record},
};

pub(crate) struct Pica;

impl Dialect for Pica {
    fn fit(&self, _: &Record<'_>) -> Fit {
        Fit::Sure
    }

    /// The `öß` of `Größe` is D2 BE in the PICA set.
    fn rival_of_utf8(&self) -> Option<&'static Charset> {
        Some(PICA.in_force())
    }

    fn content(&self, _: &[u8], _: &[u8]) -> Content {
        Content::Text
    }

    fn declaration(&self, _: &Record<'_>) -> Declaration {
        Declaration::missing()
    }

    fn declare(&self, _: &'static Charset, _: SetBits) -> NewDeclaration {
        NewDeclaration::unnamed(b"")
    }
}
