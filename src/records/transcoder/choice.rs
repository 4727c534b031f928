//! Sends text the direct way, or through a repair.

use alloc::{boxed::Box, vec::Vec};

use super::{
    direct::{Direct, TextPosition},
    mending::Mending,
    spotting::Spotter,
};
use crate::{
    Charset, Options, Problem,
    engine::hooks::{SetBits, Shifts},
    repair::{History, Mender},
};

/// Converts one text after another, and keeps the problems until the caller asks for them.
/// [`Direct`] explains the methods that they share.
pub(crate) struct Transcoder {
    direct: Direct,
    target: &'static Charset,
    options: Options,
    /// It is kept while `is_mending` is off, for the sake of its caches.
    mending: Option<Box<Mending>>,
    is_mending: bool,
    spotter: Option<Box<Spotter>>,
}

impl Transcoder {
    pub fn new(source: &'static Charset, target: &'static Charset, options: Options) -> Self {
        Self {
            direct: Direct::new(source, target, options),
            target,
            options,
            mending: None,
            is_mending: false,
            spotter: None,
        }
    }

    /// Has garbled lines mended, so that they gain no `forbidden` character.
    pub fn mending(mut self, forbidden: Option<char>) -> Self {
        self.mend_with(Some(History::default()));
        if let Some(mending) = &mut self.mending {
            mending.mender.forbidden = forbidden;
        }
        self
    }

    /// Has the first garbled line noted.
    pub fn spotting(mut self) -> Self {
        self.spotter = Some(Box::default());
        self
    }

    /// Has the next texts mended on this evidence, or with `None` left as they are.
    #[inline]
    pub fn mend_with(&mut self, evidence: Option<History>) {
        self.is_mending = evidence.is_some();
        if let Some(evidence) = evidence {
            let new = || {
                Box::new(Mending::new(
                    self.direct.source(),
                    self.target,
                    self.options,
                ))
            };
            self.mending.get_or_insert_with(new).mender = Mender::new(evidence);
        }
    }

    #[inline]
    fn active_mending(&self) -> Option<&Mending> {
        self.mending.as_deref().filter(|_| self.is_mending)
    }

    #[inline]
    pub fn source(&self) -> &'static Charset {
        self.direct.source()
    }

    #[inline]
    pub fn set_default_sets(&mut self, sets: Shifts) {
        self.direct.set_default_sets(sets);
    }

    pub fn keep_shifts(&mut self) -> bool {
        let is_shifted = self.direct.keep_shifts();
        if let Some(mending) = &mut self.mending {
            mending.may_be_shifted = is_shifted;
        }
        is_shifted
    }

    #[inline]
    pub fn marks_follow_base(&self) -> bool {
        self.direct.marks_follow_base()
    }

    pub fn take_used_sets(&mut self) -> SetBits {
        let mended = self
            .mending
            .as_mut()
            .map(|mending| mending.take_used_sets());
        self.direct.take_used_sets() | mended.unwrap_or(0)
    }

    #[inline]
    pub fn convert(&mut self, piece: &[u8], is_last: bool, out: &mut Vec<u8>) {
        if self.is_mending
            && let Some(mending) = &mut self.mending
        {
            return mending.convert(&mut self.direct, piece, is_last, out);
        }
        let start = out.len();
        let offset = self.direct.input_len();
        self.direct.convert(piece, is_last, out);
        if let Some(spotter) = &mut self.spotter
            && let Some(note) = spotter.look(
                self.direct.source(),
                piece,
                self.direct.decoded_piece(&out[start..]),
            )
        {
            self.direct.add_note(note, offset);
        }
    }

    /// Gives up the current text, so that the next piece starts a new one.
    pub fn abandon_text(&mut self) {
        self.convert(b"", true, &mut Vec::new());
        self.discard_problems();
    }

    #[inline]
    pub fn has_problems(&self) -> bool {
        self.direct.has_problems()
    }

    pub fn discard_problems(&mut self) {
        self.direct.discard_problems();
    }

    pub fn decoded_piece<'a>(&'a self, appended: &'a [u8]) -> &'a [u8] {
        match self.active_mending() {
            Some(mending) => mending.decoded(),
            None => self.direct.decoded_piece(appended),
        }
    }

    pub fn take_problems<'a>(
        &'a mut self,
        appended: &'a [u8],
    ) -> impl Iterator<Item = (Problem, TextPosition<'a>)> {
        let mending = self.mending.as_deref().filter(|_| self.is_mending);
        self.direct
            .take_problems(appended, mending.map(Mending::decoded))
    }
}
