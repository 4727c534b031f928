//! Finds the records in XML, and follows the elements around them.

use alloc::{format, vec::Vec};

use memchr::memmem;

use super::record::{CUT_OFF, Surroundings, assemble};
use crate::{
    Charset, UTF_8,
    records::{
        input::{Input, ReadError},
        syntax::{
            interface::{Gap, Next, Reader},
            markup::{self, MAX_DEPTH},
        },
        view::{Assembled, Reason, Record},
        xml::{
            declaration::Declared,
            scanner::is_in_name,
            token::{Class, Token, shown, tokens},
        },
    },
};

const NAMESPACES: [&[u8]; 2] = [
    b"http://www.loc.gov/MARC21/slim",
    b"info:lc/xmlns/marcxchange",
];

/// How often a record's end tag may stand in its own comments and CDATA sections.
const MAX_FALSE_ENDS: usize = 8;

/// The longest name of an element around the records. It keeps memory flat.
const MAX_NAME: usize = 1024;

/// Whether a file is XML that has a field in a record, or is a collection with none so far.
pub(super) fn holds_records(head: &[u8]) -> bool {
    let charset = Declared::in_file(head).presumed();
    let Some(root) = tokens(head, 0, charset)
        .find(|token| !token.is_filler())
        .filter(Token::opens)
    else {
        return false;
    };
    let is_marc = |tag: &Token<'_>| {
        NAMESPACES
            .iter()
            .any(|name| memmem::find(tag.bytes, name).is_some())
    };
    if matches!(root.local_name(), b"collection" | b"record") && is_marc(&root) {
        return true;
    }
    let mut tags = tokens(head, root.start, charset).filter(Token::opens);
    let is_field = |tag: Token<'_>| {
        is_part_of_record(&tag) && (is_marc(&tag) || memmem::find(tag.bytes, b"tag=").is_some())
    };
    tags.any(|tag| {
        tag.local_name() == b"record" && starts_record(head, &tag, charset) == Some(true)
    }) && tags.any(is_field)
}

fn is_part_of_record(token: &Token<'_>) -> bool {
    token.opens()
        && matches!(
            token.local_name(),
            b"leader" | b"controlfield" | b"datafield" | b"subfield"
        )
}

/// Whether a MARC record starts with this token, or the remains of one. `None` asks for more input.
fn starts_record(window: &[u8], token: &Token<'_>, charset: &'static Charset) -> Option<bool> {
    if token.class != Class::Start || token.local_name() != b"record" {
        return Some(is_part_of_record(token));
    }
    let first_child = tokens(window, token.end(), charset).find(|token| !token.is_filler())?;
    Some(is_part_of_record(&first_child) || first_child.class == Class::Broken)
}

pub(super) struct XmlReader {
    record: Assembled,
    surroundings: Surroundings,
    /// The names of the elements that are open around the records.
    open: Vec<Vec<u8>>,
    progress: Progress,
}

/// How far a file has come.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Progress {
    Empty,
    /// It has had a declaration or the like, so an element must follow.
    InProlog,
    HasElement,
    ReportedAsCut,
}

impl Reader for XmlReader {
    fn expect_charset(&mut self, charset: &'static Charset) {
        self.surroundings.charset = charset;
    }

    fn gap(&mut self, input: &mut Input<'_>) -> Result<Gap, ReadError> {
        const TOO_LONG: &str = "a tag, comment or text is longer than the limit of 16 MiB";
        let gap = markup::frame(input, |window, is_whole| self.next_gap(window, is_whole))?;
        Ok(gap.unwrap_or(Gap::Refused(TOO_LONG.into())))
    }

    fn next(&mut self, input: &mut Input<'_>) -> Result<Next, ReadError> {
        let found = markup::frame(input, |window, is_whole| self.next_record(window, is_whole))?;
        Ok(found.map_or(Next::Overlong, |(len, result)| {
            markup::outcome(&mut self.record, len, result)
        }))
    }

    fn view<'a>(&'a self, _: &'a [u8]) -> Record<'a> {
        self.record.view()
    }

    fn assembled(&self) -> Option<&Assembled> {
        Some(&self.record)
    }

    fn unclosed(&self) -> Vec<u8> {
        self.open
            .iter()
            .rev()
            .flat_map(|name| end_tag(name))
            .collect()
    }

    fn end_of_overlong(&self, window: &[u8]) -> Option<usize> {
        let mut ends = possible_ends(window, false);
        ends.find(|end| end.after > end.before).map(|end| end.after)
    }
}

fn end_tag(name: &[u8]) -> Vec<u8> {
    [b"</", name, b">"].concat()
}

impl XmlReader {
    pub fn new() -> Self {
        Self {
            record: Assembled::default(),
            surroundings: Surroundings {
                charset: &UTF_8,
                has_doctype: false,
            },
            open: Vec::new(),
            progress: Progress::Empty,
        }
    }

    /// Assembles the record that the window starts with, and says how long it is and whether it
    /// could be read. `None` asks for more input.
    fn next_record(
        &mut self,
        window: &[u8],
        is_whole: bool,
    ) -> Option<(usize, Result<(), Reason>)> {
        let mut ends = possible_ends(window, is_whole);
        let first_end = ends.next()?;
        let mut assemble_to =
            |end: &End| assemble(&mut self.record, &window[..end.after], self.surroundings);
        let mut result = assemble_to(&first_end);
        for _ in 1..MAX_FALSE_ENDS {
            if !result.as_ref().is_err_and(|reason| reason == CUT_OFF) {
                break;
            }
            match ends.next() {
                Some(end) => result = assemble_to(&end),
                None if is_whole => break,
                None => return None,
            }
        }
        Some(match result {
            Ok(len) => (len, Ok(())),
            // Fields that stand by themselves leave the end tag of the element around them.
            Err(reason) if self.starts_with_stray_field(window) => (first_end.before, Err(reason)),
            Err(reason) => (first_end.after, Err(reason)),
        })
    }

    fn starts_with_stray_field(&self, window: &[u8]) -> bool {
        let is_in_record = self
            .open
            .last()
            .is_some_and(|name| name.ends_with(b"record"));
        let first = Token::at(window, 0, self.surroundings.charset);
        is_in_record && first.is_some_and(|token| is_part_of_record(&token))
    }

    /// What the window starts with. `None` asks for more input.
    fn next_gap(&mut self, window: &[u8], is_whole: bool) -> Option<Gap> {
        let charset = self.surroundings.charset;
        let Some(token) = Token::at(window, 0, charset) else {
            return self.unfinished_gap(window, is_whole);
        };
        if token.opens() {
            self.progress = Progress::HasElement;
        } else if token.class != Class::Text {
            self.progress = self.progress.max(Progress::InProlog);
            self.surroundings.has_doctype |= token.class == Class::Doctype;
        }
        if starts_record(window, &token, charset).or(is_whole.then_some(true))? {
            return Some(Gap::RecordFollows);
        }
        let len = token.bytes.len();
        Some(match token.class {
            Class::Start if self.open.len() >= MAX_DEPTH || token.name.len() > MAX_NAME => {
                let reason = format!(
                    "the XML is nested deeper than the limit of {MAX_DEPTH} levels, \
                     or has a name of over {MAX_NAME} bytes"
                );
                Gap::Refused(reason.into())
            }
            Class::Start => {
                self.open.push(token.name.into());
                Gap::Kept(len)
            }
            Class::End if self.open.iter().any(|name| name == token.name) => {
                match self.open.pop() {
                    Some(inner) if inner != token.name => Gap::Supplied(end_tag(&inner)),
                    _ => Gap::Kept(len),
                }
            }
            Class::End | Class::Broken => {
                let reason = format!("\"{}\" is ill-formed XML here", shown(token.bytes));
                Gap::Lost(len, reason.into())
            }
            _ => Gap::Kept(len),
        })
    }

    /// For a window that holds less than one token.
    fn unfinished_gap(&mut self, window: &[u8], is_whole: bool) -> Option<Gap> {
        let is_text = !window.is_empty() && window[0] != b'<';
        if !is_whole {
            // A long text is cut where no character can be.
            let blank = window
                .iter()
                .rposition(u8::is_ascii_whitespace)
                .filter(|_| is_text)?;
            return Some(Gap::Kept(blank + 1));
        }
        if is_text && window.trim_ascii().is_empty() {
            return Some(Gap::Kept(window.len()));
        }
        let may_end = match self.progress {
            Progress::Empty | Progress::ReportedAsCut => true,
            Progress::InProlog => false,
            Progress::HasElement => self.open.is_empty(),
        };
        if window.is_empty() && may_end {
            return Some(Gap::EndOfFile);
        }
        self.progress = Progress::ReportedAsCut;
        Some(Gap::Lost(
            window.len(),
            "the XML does not end properly; the file may be cut off".into(),
        ))
    }
}

/// A place where the record at the start of a window could end.
struct End {
    /// Without and with the end tag, if there is one.
    before: usize,
    after: usize,
}

/// Each further start tag or end tag of a record, by its name alone, and the end of the file.
fn possible_ends(window: &[u8], is_whole: bool) -> impl Iterator<Item = End> {
    let tag_around = move |name_start: usize| {
        let prefix = window[..name_start]
            .iter()
            .rev()
            .take(MAX_NAME)
            .take_while(|&&byte| is_in_name(byte));
        let before_name = &window[..name_start - prefix.count()];
        let start = before_name
            .strip_suffix(b"/")
            .unwrap_or(before_name)
            .strip_suffix(b"<")?
            .len();
        let tag = Token::at(window, start, &UTF_8)
            .filter(|tag| start > 0 && tag.local_name() == b"record")?;
        let after = if tag.class == Class::End {
            tag.end()
        } else {
            start
        };
        Some(End {
            before: start,
            after,
        })
    };
    let end_of_file = is_whole.then_some(End {
        before: window.len(),
        after: window.len(),
    });
    memmem::find_iter(window, b"record")
        .filter_map(tag_around)
        .chain(end_of_file)
}
