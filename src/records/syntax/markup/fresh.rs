//! Writes a file anew, in the usual layout of its syntax.

use alloc::vec::Vec;
use core::mem;

use super::{
    fields::{Characters, Fields, write_field},
    notation::{Losses, Notation},
};
use crate::records::{
    syntax::interface::{Original, Outline, OutputPart, Style, Writer},
    view::FieldProblem,
};

pub(super) struct Fresh<N> {
    notation: N,
    part: OutputPart,
    characters: Characters,
    fields: Fields,
    losses: Losses,
}

impl<N: Notation> Fresh<N> {
    pub fn new(notation: N, style: Style) -> Self {
        Self {
            characters: Characters {
                are_utf8: N::IS_UNICODE || style.target.is_unicode(),
            },
            notation,
            part: style.part,
            fields: Fields::default(),
            losses: Losses::new(style.on_unmappable),
        }
    }
}

impl<N: Notation> Writer for Fresh<N> {
    fn start_file(&mut self, out: &mut Vec<u8>) {
        if self.part.has_start() {
            self.notation.start_file(&mut self.losses.out(out));
        }
    }

    fn end_file(&mut self, out: &mut Vec<u8>) {
        if self.part.has_end() {
            self.notation.end_file(&mut self.losses.out(out));
        }
    }

    fn take_losses(&mut self) -> Vec<FieldProblem> {
        mem::take(&mut self.losses.problems)
    }

    fn begin(&mut self, outline: &Outline<'_>, out: &mut Vec<u8>) {
        self.fields.start(outline.entries);
        self.losses.tag = None;
        self.notation
            .start_record(outline.leader, outline.source, &mut self.losses.out(out));
    }

    fn write_fields(&mut self, piece: &[u8], _: Original<'_>, out: &mut Vec<u8>) {
        let out = &mut self.losses.out(out);
        self.fields.split(piece, |field| {
            write_field(&mut self.notation, self.characters, field, out)
        });
    }

    fn end(&mut self, _: Original<'_>, out: &mut Vec<u8>) {
        self.notation.end_record(&mut self.losses.out(out));
    }
}
