//! A route to the target from each charset of a file. It is made once, so that its caches last
//! however often the charset changes.

use alloc::{boxed::Box, vec::Vec};
use core::ptr;

use super::{
    inspect::Inspector,
    mend::Mending,
    transcode::{Converted, Ends, Transcoder},
};
use crate::{
    Charset, Options, UTF_8,
    detect::NEUTRAL,
    engine::hooks::{Plain, SetBits, Structure},
    records::settings::Settings,
    repair::{History, Limits},
};

pub(crate) struct Routes {
    settings: Settings,
    structure: Structure,
    routes: Vec<Route>,
    /// The index of the one that was asked for last.
    latest: usize,
    /// Looks out for garbled lines if no repair was asked for.
    inspector: Inspector,
}

pub(crate) struct Route {
    pub transcoder: Transcoder,
    /// The bytes that say nothing of the charset, and that converting would not change.
    pub plain: Plain,
    target: &'static Charset,
    options: Options,
    limits: Limits,
    structure: Structure,
    mending: Option<Box<Mending>>,
}

impl Routes {
    pub fn new(settings: &Settings) -> Self {
        Self {
            settings: *settings,
            structure: Structure::None,
            routes: Vec::new(),
            latest: 0,
            inspector: Inspector::new(settings),
        }
    }

    /// What no text may turn into.
    #[inline]
    pub fn structure(&self) -> Structure {
        self.structure
    }

    /// Changes [`Self::structure`], between two texts. The routes so far are given up.
    #[cold]
    pub fn set_structure(&mut self, structure: Structure) {
        self.structure = structure;
        self.routes.clear();
        self.latest = 0;
    }

    #[inline(always)]
    pub fn of(&mut self, source: &'static Charset) -> &mut Route {
        self.turn_to(source);
        &mut self.routes[self.latest]
    }

    /// The route that was asked for last, which the next record is likely to take too.
    #[inline]
    pub fn latest(&mut self) -> &Route {
        if self.routes.is_empty() {
            self.turn_to(&UTF_8);
        }
        &self.routes[self.latest]
    }

    #[inline(always)]
    fn turn_to(&mut self, source: &'static Charset) {
        let is_latest = |route: &Route| ptr::eq(route.transcoder.source, source);
        if !self.routes.get(self.latest).is_some_and(is_latest) {
            self.latest = self.find_or_add(source);
        }
    }

    #[inline(never)]
    fn find_or_add(&mut self, source: &'static Charset) -> usize {
        let mut routes = self.routes.iter();
        let index = routes.position(|route| route.transcoder.source == source);
        index.unwrap_or_else(|| {
            self.routes
                .push(Route::new(source, &self.settings, self.structure));
            self.routes.len() - 1
        })
    }

    /// Appends the conversion of a piece of running text. Its garbled lines are mended if that was
    /// asked for, and otherwise the first of them is noted.
    #[inline]
    pub fn convert_lines<'a>(
        &'a mut self,
        source: &'static Charset,
        piece: &[u8],
        ends: Ends,
        out: &'a mut Vec<u8>,
    ) -> Converted<'a> {
        self.turn_to(source);
        let route = &mut self.routes[self.latest];
        if self.settings.repairs {
            return route.mend(piece, ends, out);
        }
        let piece_offset = route.transcoder.input_len();
        let mut converted = route.transcoder.convert(piece, ends, out);
        if let Some(note) = self.inspector.inspect_lines(source, piece, converted.text) {
            converted.add_note(note, piece_offset);
        }
        converted
    }

    /// Appends the conversion of a person's text, which takes the place of a whole text in `source`.
    /// A repair still gets to see the old text, since what it makes of later ones depends on that.
    pub fn convert_instead<'a>(
        &'a mut self,
        source: &'static Charset,
        old: &[u8],
        new: &str,
        out: &'a mut Vec<u8>,
    ) -> Converted<'a> {
        self.convert_lines(source, old, Ends::Here, &mut Vec::new());
        self.of(&UTF_8)
            .transcoder
            .convert(new.as_bytes(), Ends::Here, out)
    }

    /// A bit for each set of the target that was switched to since the last call.
    #[inline]
    pub fn take_used_sets(&mut self) -> SetBits {
        let mut used = 0;
        for route in &mut self.routes {
            used |= route.transcoder.converter.take_used_sets();
            if let Some(mending) = &mut route.mending {
                used |= mending.writer.converter.take_used_sets();
            }
        }
        used
    }
}

impl Route {
    fn new(source: &'static Charset, settings: &Settings, structure: Structure) -> Self {
        let Settings {
            target, options, ..
        } = *settings;
        let plain = Plain::unchanged_by(&[
            source.read_plain,
            target.write_plain,
            &Plain::ascii_except(&options.sign_starts()),
            // A brace may start one of Sierra's codes, such as `{u0142}`.
            &Plain::ascii_except(b"{"),
            &NEUTRAL,
        ]);
        let mut transcoder = Transcoder::new(source, target, options);
        transcoder.converter.set_structure(structure);
        Self {
            transcoder,
            plain,
            target,
            options,
            limits: settings.limits,
            structure,
            mending: None,
        }
    }

    fn mending(&mut self) -> (&mut Mending, &mut Transcoder) {
        let source = self.transcoder.source;
        let new = || {
            let mut mending = Mending::new(source, self.target, self.options, self.limits);
            mending.set_structure(self.structure);
            Box::new(mending)
        };
        (self.mending.get_or_insert_with(new), &mut self.transcoder)
    }

    /// Has [`Self::mend`] start from this history.
    pub fn expect(&mut self, history: &History) {
        self.mending().0.mender.history.clone_from(history);
    }

    /// Appends the conversion of a piece, with its garbled lines mended.
    pub fn mend<'a>(&'a mut self, piece: &[u8], ends: Ends, out: &'a mut Vec<u8>) -> Converted<'a> {
        let (mending, direct) = self.mending();
        mending.convert(direct, piece, ends, out)
    }

    /// Gives up the current text, so that the next piece starts a new one.
    pub fn abandon_text(&mut self) {
        if self.mending.is_some() {
            self.mend(b"", Ends::Here, &mut Vec::new());
        }
        self.transcoder.convert(b"", Ends::Here, &mut Vec::new());
    }

    /// Has the next text start in the sets that the latest one ended in. Returns whether those
    /// differ from the default.
    pub fn keep_shifts(&mut self) -> bool {
        let is_shifted = self.transcoder.converter.keep_shifts();
        if let Some(mending) = &mut self.mending {
            mending.may_be_shifted = is_shifted;
        }
        is_shifted
    }
}
