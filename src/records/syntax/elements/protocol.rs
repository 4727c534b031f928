//! Watches the wrapper around the records for what would vanish with it: a deletion or an error of
//! OAI-PMH, a diagnostic of SRU, or anything else in the place of a record.
//!
//! A deletion is a note with its identifier, and a last note counts them. A record that only its
//! wrapper calls deleted is written, and is a loss. So is a file that has content and no record,
//! unless it is an empty `collection` or `ListRecords`.

use alloc::{collections::VecDeque, format, string::String, vec::Vec};
use core::mem;

use crate::{
    Escaped, Problem, ProblemKind,
    records::{
        syntax::markup::{deleted_yet_written, left_behind, no_records},
        view::Record,
        xml::token::{Class, Token, XmlReference, shown},
    },
};

/// How many bytes of an identifier or a message are kept.
const MAX_TEXT: usize = 200;

/// Roots whose own text is no content: without records, such a file is an empty list.
pub(super) fn is_list(name: &[u8]) -> bool {
    matches!(name, b"OAI-PMH" | b"searchRetrieveResponse") || is_collection(name)
}

pub(super) fn is_collection(name: &[u8]) -> bool {
    matches!(name, b"collection" | b"datei")
}

/// Elements that hold a record and nothing else.
pub(super) fn is_payload(name: &[u8]) -> bool {
    matches!(name, b"metadata" | b"recordData")
}

/// An element whose end is awaited.
struct Watched {
    what: What,
    /// How many elements are open around it.
    depth: usize,
    offset: u64,
    /// The start of its text.
    text: Vec<u8>,
    has_content: bool,
    has_record: bool,
}

#[derive(PartialEq, Eq)]
enum What {
    DeletedHeader,
    /// An error or a diagnostic, with the name and any code of that.
    Message(String),
    /// A place for a record, with its name.
    Payload(String),
}

#[derive(Default)]
pub(super) struct Protocol {
    /// Whether the wrapper stays in the output, so that nothing of it vanishes.
    is_kept: bool,
    /// At most one of each kind.
    watched: Vec<Watched>,
    /// The identifier of a deleted header, until the element around that ends.
    deleted: Option<(String, Watched)>,
    deleted_count: u64,
    is_in_list: bool,
    has_content: bool,
    has_record: bool,
    has_loss: bool,
    told: VecDeque<Problem>,
}

impl Protocol {
    pub fn new(is_kept: bool) -> Self {
        Self {
            is_kept,
            ..Self::default()
        }
    }

    pub fn take_problem(&mut self) -> Option<Problem> {
        self.told.pop_front()
    }

    /// Takes a token of the wrapper. `depth` elements are open around it, and `parent` is the innermost.
    pub fn token(&mut self, token: &Token<'_>, offset: u64, depth: usize, parent: &[u8]) {
        match token.class {
            Class::Start | Class::Empty => self.start(token, offset, depth, parent),
            Class::Text | Class::Cdata => self.text(token.bytes, offset, parent),
            _ => {}
        }
        if matches!(token.class, Class::End | Class::Empty) {
            self.end(depth);
        }
    }

    fn start(&mut self, tag: &Token<'_>, offset: u64, depth: usize, parent: &[u8]) {
        let name = tag.local_name();
        if depth == 0 {
            self.is_in_list = is_list(name);
        }
        self.has_content |= depth > 0 && !self.is_in_list;
        self.watched
            .iter_mut()
            .for_each(|watched| watched.has_content = true);
        let what = match name {
            b"header" if tag.attribute(b"status") == Some(b"deleted") => What::DeletedHeader,
            b"error" if tag.attribute(b"code") == Some(b"noRecordsMatch") => return,
            b"error" if parent == b"OAI-PMH" => What::Message(format!(
                "the error {}",
                shown(tag.attribute(b"code").unwrap_or_default())
            )),
            b"diagnostic" => What::Message("a diagnostic".into()),
            _ if is_payload(name) || is_collection(parent) && !is_list(name) => {
                What::Payload(format!("<{}>", shown(tag.name)))
            }
            _ => return,
        };
        let is_same_kind =
            |other: &Watched| mem::discriminant(&other.what) == mem::discriminant(&what);
        if !self.watched.iter().any(is_same_kind) {
            self.watched.push(Watched {
                what,
                depth,
                offset,
                text: Vec::new(),
                has_content: false,
                has_record: false,
            });
        }
    }

    pub fn text(&mut self, text: &[u8], offset: u64, parent: &[u8]) {
        let text = text.trim_ascii();
        if text.is_empty() {
            return;
        }
        self.has_content |= !self.is_in_list;
        for watched in &mut self.watched {
            watched.has_content = true;
            if watched.what != What::DeletedHeader || parent == b"identifier" {
                let separator = (!watched.text.is_empty()).then_some(&b' ');
                let room = MAX_TEXT.saturating_sub(watched.text.len());
                watched
                    .text
                    .extend(separator.into_iter().chain(text).take(room));
            }
        }
        let is_entity =
            |at: usize| XmlReference::at(&text[at..]).is_some_and(XmlReference::is_entity);
        let may_be_records =
            is_collection(parent) || memchr::memchr_iter(b'&', text).any(is_entity);
        if self.watched.is_empty() && may_be_records {
            let detail = format!(
                "\"{}\" stands among the records, and is not read",
                shown(text)
            );
            self.lose(left_behind(detail, offset));
        }
    }

    /// The element ends that has `depth` others around it.
    pub fn end(&mut self, depth: usize) {
        if let Some((identifier, header)) = self.deleted.take_if(|(_, header)| header.depth > depth)
        {
            self.note_deletion(&identifier, header.offset);
        }
        while let Some(watched) = self.watched.pop_if(|watched| watched.depth >= depth) {
            let text = String::from_utf8_lossy(&watched.text).into_owned();
            match &watched.what {
                What::DeletedHeader => {
                    if let Some((identifier, header)) = self.deleted.replace((text, watched)) {
                        self.note_deletion(&identifier, header.offset);
                    }
                }
                What::Message(what) => {
                    let detail =
                        format!("{what} stands in the place of records: {}", Escaped(&text));
                    self.lose(left_behind(detail, watched.offset));
                    self.watched
                        .iter_mut()
                        .for_each(|outer| outer.has_record = true);
                }
                What::Payload(name) if watched.has_content && !watched.has_record => {
                    let packing = if text.starts_with("&lt;") || text.starts_with("<![CDATA[") {
                        "; it is packed as a string, so ask the server for recordPacking=xml"
                    } else {
                        ""
                    };
                    let detail = format!("{name} holds no record of this format{packing}");
                    self.lose(left_behind(detail, watched.offset));
                }
                What::Payload(_) => {}
            }
        }
    }

    /// Takes the next record, if that could be read.
    pub fn record(&mut self, record: Option<Record<'_>>) {
        self.has_record = true;
        self.watched
            .iter_mut()
            .for_each(|watched| watched.has_record = true);
        let is_live = |record: Record<'_>| record.leader().get(5) != Some(&b'd');
        if let Some((identifier, header)) = self.deleted.take()
            && record.is_some_and(is_live)
        {
            self.lose(deleted_yet_written(&identifier, header.offset));
        }
    }

    pub fn end_of_file(&mut self, offset: u64) {
        let count = mem::take(&mut self.deleted_count);
        if count > 1 {
            self.note(
                format!("{count} deleted records in all are not in the output"),
                offset,
            );
        }
        if mem::take(&mut self.has_content) && !self.has_record && !self.has_loss {
            self.told.push_back(no_records());
        }
    }

    fn note_deletion(&mut self, identifier: &str, offset: u64) {
        self.deleted_count += 1;
        let identifier = Escaped(identifier);
        self.note(
            format!("the record {identifier} is deleted, and is not in the output"),
            offset,
        );
    }

    fn note(&mut self, detail: String, offset: u64) {
        let note = Problem::note(ProblemKind::Deleted, 0).with_detail(detail);
        self.told
            .extend((!self.is_kept).then_some(Problem { offset, ..note }));
    }

    fn lose(&mut self, loss: Problem) {
        self.has_content = true;
        self.has_loss |= !self.is_kept;
        self.told.extend((!self.is_kept).then_some(loss));
    }
}
