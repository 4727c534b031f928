//! All that the file layer, detection and repair may use of the runtime, beyond its public API.
//!
//! They import from here and from nowhere else in `engine`, `charset`, `scan` or `tables`, and
//! `tests/suite/layout.rs` holds them to that. The module exists only with the feature `files`.

pub(crate) use super::{
    cache::{Cache, Key},
    cluster::{
        Cluster, REACH, Reader,
        reader::Structure,
        shifts::{ESC, Escape, SO, Shifts, is_delimiter},
        syntax::{Reference, Url},
        utf::{utf8, utf16},
    },
};
use super::{cluster::syntax::Search, converter::Converter, decode::Decoder};
use crate::{Charset, Options};
pub(crate) use crate::{
    charset::{ByteOrder, Codec, whatwg::WINDOWS_1252},
    scan::{Backend, Follows, Mask, Masked, Packed, Plain, Surroundings},
    tables::{
        Set, Slot,
        layout::{SetBits, is_non_sort_marker, label_key},
        mnemonics,
    },
};

impl Converter {
    /// The text that the latest call decoded, given what it appended to its output.
    pub(crate) fn latest_text<'a>(&'a self, appended: &'a [u8]) -> &'a [u8] {
        match &self.encoding {
            Some(encoding) => &encoding.text,
            None => appended,
        }
    }

    /// Sets the designations that hold at the start of the input and after each delimiter. Call
    /// it between two streams.
    #[inline]
    pub(crate) fn set_default_sets(&mut self, default_sets: Shifts) {
        self.decoder.set_default_sets(default_sets);
    }

    /// Names the structure of the container that the input stands in.
    pub(crate) fn set_structure(&mut self, structure: Structure) {
        self.decoder.set_structure(structure);
    }

    /// Has the next stream start in the sets that the latest one ended in. Returns whether those
    /// differ from the default.
    pub(crate) fn keep_shifts(&mut self) -> bool {
        let decoder = &mut self.decoder;
        decoder.engine.state.shifts = decoder.final_shifts;
        decoder.final_shifts != decoder.engine.reader.default_sets
    }

    /// How many bytes of UTF-8 the input of this stream has decoded to so far.
    #[inline]
    pub(crate) fn text_len(&self) -> u64 {
        self.decoder.engine.written
    }

    /// Whether a mark can follow its base in the input, as in Unicode.
    #[inline]
    pub(crate) fn marks_follow_base(&self) -> bool {
        self.decoder.engine.reader.trailing
    }

    /// A bit for each set of the target that was switched to since the last call.
    pub(crate) fn take_used_sets(&mut self) -> SetBits {
        match &mut self.encoding {
            Some(encoding) => encoding.encoder.take_used_sets(),
            None => 0,
        }
    }
}

impl Decoder {
    /// A decoder whose text goes on to repair, and so gets no notes on ESC and U+FFFD. A pair of
    /// `non_sort_sign` becomes the markers that Unicode text has.
    pub(crate) fn for_repair(
        charset: &'static Charset,
        options: Options,
        non_sort_sign: Option<char>,
    ) -> Self {
        let mut decoder = Self::new(charset, options);
        decoder.engine.reader.notes_unicode = false;
        decoder.engine.reader.sign = non_sort_sign;
        decoder
    }

    /// Names the structure of the container that the input stands in.
    pub(crate) fn set_structure(&mut self, structure: Structure) {
        self.engine.reader.structure = structure;
    }

    /// Sets the designations that hold at the start and after each delimiter, between two streams.
    #[inline]
    pub(crate) fn set_default_sets(&mut self, default_sets: Shifts) {
        self.engine.reader.default_sets = default_sets;
        self.engine.state.shifts = default_sets;
    }
}

impl Charset {
    /// Whether it stores letters, digits and delimiters as ASCII does. Only such a charset can be
    /// written into a container.
    pub(crate) fn is_ascii_based(&self) -> bool {
        const STRUCTURE: &[u8] = b"\n\r\x1D\x1E\x1F";
        self.codec.has_protypes()
            || self.read_plain.keeps(b"0Aa ")
                && self.read_plain.keeps(STRUCTURE)
                && self.write_plain.keeps(STRUCTURE)
    }
}

impl Reference {
    /// Whether `bytes` start with a whole reference, such as `&#x2019;` or `{u2019}`.
    #[inline]
    pub(crate) fn starts(bytes: &[u8]) -> bool {
        matches!(Self::parse(bytes, Follows::Nothing), Search::Found(_))
    }
}
