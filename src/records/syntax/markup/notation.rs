//! How a syntax spells values, fields and records.

use alloc::vec::Vec;

use crate::{
    Action, OnUnmappable, Problem, ProblemKind,
    engine::hooks::Plain,
    records::{
        syntax::interface::{Outline, Site, Unwritten, Written},
        view::{Assembled, Family, Kind, Tag},
    },
};

/// Further losses before the next report are not listed. It keeps memory flat.
pub(crate) const MAX_LISTED: usize = 1000;

pub(crate) trait Notation {
    /// Whether its records are in UTF-8 whatever the target.
    const IS_UNICODE: bool = false;

    /// The bytes that a subfield's text has as they are. No delimiter is among them.
    const PLAIN_IN_TEXT: &Plain;

    /// How its fields are built.
    #[inline]
    fn family(&self) -> Family {
        Family::Marc
    }

    /// Writes a value so that it reads back as it is, and as nothing but a value.
    fn value(&self, kind: Kind, value: &[u8], out: &mut Out<'_>);

    /// Puts the bytes from `start` on into the file's charset, if the records are not in that.
    #[inline]
    fn encode(&mut self, _start: usize, _out: &mut Out<'_>) {}

    /// See [`Writer::exchange`](crate::records::syntax::Writer::exchange).
    fn exchange(&mut self, _written: &mut Written) {}

    // A file that is written anew has these parts.

    fn start_file(&mut self, _out: &mut Out<'_>) {}

    fn start_record(&mut self, outline: &Outline<'_>, out: &mut Out<'_>);

    /// Whether a field with this tag would be read as a leader.
    fn is_leader_tag(&self, _tag: Tag) -> bool {
        false
    }

    /// Only MARC has these.
    fn control_field(&mut self, _tag: Tag, _data: &[u8], _out: &mut Out<'_>) {}

    /// An indicator that the family lacks is empty.
    fn start_field(&mut self, tag: Tag, indicators: [&[u8]; 2], out: &mut Out<'_>);

    /// Hears of a data field that has no subfield, between its start and its end.
    fn empty_field(&mut self, _out: &mut Out<'_>) {}

    fn start_subfield(&mut self, code: &[u8], out: &mut Out<'_>);

    fn end_subfield(&mut self, _out: &mut Out<'_>) {}

    /// Writes a control field whose data is [plain](Self::PLAIN_IN_TEXT).
    #[inline(always)]
    fn plain_control_field(&mut self, tag: Tag, data: &[u8], out: &mut Out<'_>) {
        self.control_field(tag, data, out);
    }

    /// Writes a whole subfield whose text is [plain](Self::PLAIN_IN_TEXT), and is the first `len`
    /// bytes of `onward`.
    #[inline(always)]
    fn plain_subfield(&mut self, code: u8, onward: &[u8], len: usize, out: &mut Out<'_>) {
        self.start_subfield(&[code], out);
        out.put_start(onward, len);
        self.end_subfield(out);
    }

    fn end_field(&mut self, _out: &mut Out<'_>) {}

    fn end_record(&mut self, out: &mut Out<'_>);

    fn end_file(&mut self, _out: &mut Out<'_>) {}

    // A file that keeps its markup has these. The markup comes as UTF-8.

    /// Hears of a record before any of its values is written.
    fn expect(&mut self, _record: &Assembled) {}

    /// Has added fields look like those of this record.
    fn follow(&mut self, _stored: &[u8]) {}

    fn gap(&mut self, markup: &[u8], out: &mut Out<'_>) {
        out.put(markup);
    }

    fn before_record(&mut self, _out: &mut Out<'_>) {}

    /// Writes a value in the place of the one that the file has as `stored`.
    fn replace_value(&self, kind: Kind, value: &[u8], _stored: &[u8], out: &mut Out<'_>) {
        self.value(kind, value, out);
    }

    /// Has a last look at a record, which is written from `start` on.
    fn after_record(&mut self, _record: &Assembled, _start: usize, _out: &mut Out<'_>) {}

    /// What stands between the values of a record.
    fn markup(&self, markup: &[u8], out: &mut Out<'_>) {
        out.put(markup);
    }
}

/// Where a notation writes to, and reports what it cannot write.
pub(crate) struct Out<'a> {
    pub bytes: &'a mut Vec<u8>,
    pub(super) losses: &'a mut Losses,
}

pub(super) struct Losses {
    pub problems: Vec<Unwritten>,
    /// The field that is being written.
    pub tag: Option<Tag>,
    /// How many fields of the record were put into the file's charset already.
    pub encoded_count: usize,
    on_unmappable: Option<OnUnmappable>,
}

impl Losses {
    pub fn new(on_unmappable: Option<OnUnmappable>) -> Self {
        Self {
            problems: Vec::new(),
            tag: None,
            encoded_count: 0,
            on_unmappable,
        }
    }

    pub fn out<'a>(&'a mut self, bytes: &'a mut Vec<u8>) -> Out<'a> {
        Out {
            bytes,
            losses: self,
        }
    }
}

impl Out<'_> {
    #[inline(always)]
    pub fn put(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// Writes a form of fixed length, and returns it so that its blanks can be filled in.
    #[inline(always)]
    pub fn put_form<const LEN: usize>(&mut self, form: &[u8; LEN]) -> &mut [u8] {
        let start = self.bytes.len();
        self.put(form);
        &mut self.bytes[start..][..LEN]
    }

    /// Writes the first `len` bytes. Copying a fixed number and cutting off the excess takes no branch
    /// on the length.
    #[inline(always)]
    fn put_start(&mut self, bytes: &[u8], len: usize) {
        let end = self.bytes.len() + len;
        match bytes.first_chunk::<64>() {
            Some(block) if len <= block.len() => self.put(block),
            _ => self.put(&bytes[..len]),
        }
        self.bytes.truncate(end);
    }

    /// Copies the `plain` bytes of a value. At each other, `escape` gets the rest of the value,
    /// and says how much of it it has written.
    #[inline(always)]
    pub fn escape(
        &mut self,
        value: &[u8],
        plain: &Plain,
        mut escape: impl FnMut(&[u8], &mut Self) -> usize,
    ) {
        if let &[byte] = value
            && plain.contains(byte)
        {
            return self.bytes.push(byte);
        }
        let mut rest = value;
        loop {
            let (copied, after) = rest.split_at(plain.prefix_len(rest));
            self.put(copied);
            rest = after;
            while rest.first().is_some_and(|&byte| !plain.contains(byte)) {
                rest = &rest[escape(rest, self)..];
            }
            if rest.is_empty() {
                return;
            }
        }
    }

    /// Writes `replacement` for a character that cannot be written. Where each character has its
    /// position, it writes `?` whatever the options say.
    #[cold]
    pub fn lose(&mut self, kind: Kind, ch: char, replacement: &'static str, why: &'static str) {
        let is_text = matches!(kind, Kind::Text | Kind::Verbatim);
        let (action, replacement) = match self.losses.on_unmappable {
            _ if !is_text => (Action::Replaced, "?"),
            Some(OnUnmappable::Skip) => (Action::Skipped, ""),
            _ => (Action::Replaced, replacement),
        };
        self.put(replacement.as_bytes());
        let problem = Problem::new(ProblemKind::Unrepresentable, action, 0);
        self.report(
            problem
                .with_character(ch)
                .with_replacement(replacement)
                .with_detail(why),
        );
    }

    #[cold]
    pub fn lose_delimiter(&mut self, kind: Kind, byte: u8) {
        self.lose(
            kind,
            byte.into(),
            "?",
            "is a delimiter, and stands in a text",
        );
    }

    /// Reports that a field is not written as it was.
    #[cold]
    pub fn change_field(&mut self, action: Action, detail: &'static str) {
        self.report(Problem::new(ProblemKind::Unrepresentable, action, 0).with_detail(detail));
    }

    /// Reports a problem of the field that is being written.
    pub fn report(&mut self, problem: Problem) {
        self.report_in(self.losses.tag, None, problem);
    }

    /// The index of the first field that is not yet in the file's charset.
    pub fn first_field(&self) -> usize {
        self.losses.encoded_count
    }

    pub fn report_in(&mut self, tag: Option<Tag>, site: Option<Site>, problem: Problem) {
        let stops = self.losses.on_unmappable == Some(OnUnmappable::Stop) && problem.is_loss();
        if self.losses.problems.len() < MAX_LISTED {
            self.losses.problems.push(Unwritten {
                problem: if stops { problem.stopped() } else { problem },
                tag,
                site,
            });
        }
    }
}
