//! A transcoder for each source charset of a file, so that its caches last from record to record.

use alloc::vec::Vec;
use core::mem;

use super::{positions::FILL, source::Source};
use crate::{
    Charset, UTF_8, detect,
    engine::hooks::{Plain, SetBits, Shifts},
    records::{job::Settings, transcoder::Transcoder},
    repair::{History, SIGNS},
};

/// What converts the text of one record.
pub(super) struct Route<'a> {
    pub transcoder: &'a mut Transcoder,
    /// Set for a legacy record of which some subfields may be UTF-8.
    pub for_utf8: Option<&'a mut Transcoder>,
    /// The bytes that mean the same in the source and in the target, and are simply copied.
    pub plain: &'a Plain,
    /// The sets of the source that each subfield starts in.
    pub default_sets: Shifts,
    /// Set if the record is mended.
    pub evidence: Option<History>,
}

impl Route<'_> {
    /// Whether the source and the target both have `|` where ASCII has it.
    #[inline]
    pub fn keeps_fill_character(&self) -> bool {
        self.plain.contains(FILL)
    }

    /// Has the transcoder for UTF-8 take the place of the record's own, or give it back.
    pub fn swap_transcoders(&mut self) {
        if let Some(other) = &mut self.for_utf8 {
            mem::swap(&mut self.transcoder, other);
        }
    }

    /// A bit for each set of the target that was switched to since the last call.
    #[inline]
    pub fn take_used_sets(&mut self) -> SetBits {
        let others = self.for_utf8.as_mut().map(|other| other.take_used_sets());
        self.transcoder.take_used_sets() | others.unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Transcoders {
    prepared: Vec<Prepared>,
    for_utf8: Option<Transcoder>,
}

struct Prepared {
    transcoder: Transcoder,
    plain: Plain,
    /// The same without the signs at which a repair can start.
    plain_when_mending: Plain,
}

impl Transcoders {
    /// The route for a record that is read in `charset`.
    #[inline]
    pub fn route(
        &mut self,
        settings: &Settings,
        charset: &'static Charset,
        source: &Source<'_>,
        evidence: Option<History>,
    ) -> Route<'_> {
        let default_sets = source.default_sets(charset);
        let may_be_mixed = settings.source.is_none()
            && charset != &UTF_8
            && detect::may_hold_utf8(source.record.data());
        let index = self.index_of(settings, charset);
        let prepared = &mut self.prepared[index];
        prepared.transcoder.set_default_sets(default_sets);
        let has_ascii_in_g0 = default_sets.left_set() == 0;
        Route {
            transcoder: &mut prepared.transcoder,
            for_utf8: may_be_mixed.then(|| {
                self.for_utf8
                    .get_or_insert_with(|| settings.transcoder(&UTF_8))
            }),
            default_sets,
            evidence,
            plain: match evidence {
                _ if !has_ascii_in_g0 => &Plain::NONE,
                Some(_) => &prepared.plain_when_mending,
                None => &prepared.plain,
            },
        }
    }

    #[inline]
    fn index_of(&mut self, settings: &Settings, source: &'static Charset) -> usize {
        let reads_source = |prepared: &Prepared| prepared.transcoder.source() == source;
        let index = self.prepared.iter().position(reads_source);
        index.unwrap_or_else(|| {
            let plain = Plain::unchanged_by(&[
                source.read_plain,
                settings.target.write_plain,
                &Plain::ascii_except(&settings.options.sign_starts()),
            ]);
            self.prepared.push(Prepared {
                transcoder: settings.transcoder(source),
                plain_when_mending: Plain::unchanged_by(&[&plain, &Plain::ascii_except(SIGNS)]),
                plain,
            });
            self.prepared.len() - 1
        })
    }
}
