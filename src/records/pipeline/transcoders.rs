//! A transcoder for each source charset of a file, so that its caches last from record to record.

use alloc::vec::Vec;

use super::positions::FILL;
use crate::{
    Charset,
    engine::cluster::shifts::Shifts,
    records::{dialect::Declaration, job::Settings, transcoder::Transcoder},
    scan::Plain,
};

/// What converts the text of one record.
pub(super) struct Route<'a> {
    pub transcoder: &'a mut Transcoder,
    /// The bytes that mean the same in the source and in the target, and are simply copied.
    pub plain: &'a Plain,
    /// The sets of the source that each subfield starts in.
    pub default_sets: Shifts,
}

impl Route<'_> {
    /// Whether the source and the target both have `|` where ASCII has it.
    #[inline]
    pub fn keeps_fill_character(&self) -> bool {
        self.plain.contains(FILL)
    }
}

#[derive(Default)]
pub(super) struct Transcoders {
    prepared: Vec<Prepared>,
}

struct Prepared {
    transcoder: Transcoder,
    plain: Plain,
}

impl Transcoders {
    /// The route for a record that is read in `source`.
    #[inline]
    pub fn route(
        &mut self,
        settings: &Settings,
        source: &'static Charset,
        declaration: &Declaration,
    ) -> Route<'_> {
        let default_sets = if declaration.charset == Some(source) {
            declaration.default_sets
        } else {
            Shifts::DEFAULT
        };
        let prepared = self.prepared(settings, source);
        prepared.transcoder.set_default_sets(default_sets);
        let has_ascii_in_g0 = default_sets.left_set() == 0;
        Route {
            transcoder: &mut prepared.transcoder,
            default_sets,
            plain: if has_ascii_in_g0 {
                &prepared.plain
            } else {
                &Plain::NONE
            },
        }
    }

    #[inline]
    fn prepared(&mut self, settings: &Settings, source: &'static Charset) -> &mut Prepared {
        let reads_source = |prepared: &Prepared| prepared.transcoder.source() == source;
        let index = self.prepared.iter().position(reads_source);
        let index = index.unwrap_or_else(|| {
            self.prepared.push(Prepared {
                transcoder: settings.transcoder(source),
                plain: Plain::unchanged_by(&[
                    source.read_plain,
                    settings.target.write_plain,
                    &Plain::ascii_except(&settings.options.sign_starts()),
                ]),
            });
            self.prepared.len() - 1
        });
        &mut self.prepared[index]
    }
}
