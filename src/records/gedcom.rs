//! GEDCOM: lines of level, tag and value, with the charset in `1 CHAR`.

use alloc::{format, string::String, vec::Vec};

use super::{
    Error, MAX_RECORD,
    event::Place,
    input::Input,
    run::Run,
    sniff::is_line_end,
    stream::{PIECE, Stream},
    text::{self, Lines},
};
use crate::{
    ANSEL, ASCII, Action, CP437, Charset, GEDCOM_ANSEL, MARC_8, Options, Problem, ProblemKind,
    UTF_8, UTF_16BE, UTF_16LE,
    charset::whatwg::WINDOWS_1252,
    detect::{Evidence, NEUTRAL, Verdict},
    engine::cluster::{Cluster, REACH, Reader},
};

static CANDIDATES: [&Charset; 3] = [&GEDCOM_ANSEL, WINDOWS_1252, &CP437];

/// The values of `CHAR`. A value is read as its first charset, and written for each.
static VALUES: [(&str, &[&Charset]); 6] = [
    ("ANSEL", &[&GEDCOM_ANSEL, &ANSEL, &MARC_8]),
    ("UTF-8", &[&UTF_8]),
    ("UNICODE", &[&UTF_16LE, &UTF_16BE]),
    ("ANSI", &[WINDOWS_1252]),
    ("IBMPC", &[&CP437]),
    ("ASCII", &[&ASCII]),
];

/// The parts of a line, without its line end.
struct Line<'a> {
    level: &'a [u8],
    cross_reference: &'a [u8],
    tag: &'a [u8],
    /// Where the value starts, after the one space that follows the tag.
    value: usize,
}

impl<'a> Line<'a> {
    fn parse(bytes: &'a [u8]) -> Self {
        let mut at = 0;
        let mut word = || {
            let start = at
                + bytes[at..]
                    .iter()
                    .take_while(|byte| matches!(byte, b' ' | b'\t'))
                    .count();
            at = start
                + bytes[start..]
                    .iter()
                    .take_while(|byte| !byte.is_ascii_whitespace())
                    .count();
            &bytes[start..at]
        };
        let (level, second) = (word(), word());
        let (cross_reference, tag) = if second.starts_with(b"@") {
            (second, word())
        } else {
            (&[][..], second)
        };
        Self {
            level,
            cross_reference,
            tag,
            value: at + usize::from(bytes.get(at) == Some(&b' ')),
        }
    }

    fn is(&self, level: &[u8], tag: &[u8]) -> bool {
        self.level == level && self.tag.eq_ignore_ascii_case(tag)
    }
}

/// What the header says.
#[derive(Default)]
struct Header {
    has_char: bool,
    declared: Option<&'static Charset>,
    /// GEDCOM 7 is always UTF-8, and has no `CHAR`.
    is_seven: bool,
}

impl Header {
    fn read(head: &[u8]) -> Self {
        let (mut header, mut in_gedc) = (Self::default(), false);
        let lines = head
            .split(|&byte| is_line_end(byte))
            .map(|bytes| (Line::parse(bytes), bytes));
        for (line, bytes) in
            lines.take_while(|(line, _)| line.level != b"0" || line.is(b"0", b"HEAD"))
        {
            let value = bytes[line.value..].trim_ascii();
            in_gedc = line.is(b"1", b"GEDC") || in_gedc && line.level != b"1";
            header.is_seven |= in_gedc && line.is(b"2", b"VERS") && value.starts_with(b"7");
            if line.is(b"1", b"CHAR") && !core::mem::replace(&mut header.has_char, true) {
                let known = VALUES
                    .iter()
                    .find(|(name, _)| name.as_bytes().eq_ignore_ascii_case(value))
                    .map(|(_, charsets)| charsets[0]);
                header.declared = known.or_else(|| Charset::for_label(str::from_utf8(value).ok()?));
            }
        }
        header.declared = header.declared.or(header.is_seven.then_some(&UTF_8));
        header
    }
}

/// `wide` is the file's charset if that is UTF-16; the input then comes as UTF-8.
pub(super) fn convert(
    run: &mut Run<'_>,
    input: &mut Input<'_>,
    wide: Option<&'static Charset>,
) -> Result<(), Error> {
    let header = Header::read(input.fill(text::WINDOW)?);
    // These lines could be read as bytes, so `UNICODE` can only mean UTF-8 here.
    let declared = header
        .declared
        .map(|charset| {
            if charset.is_unicode() {
                wide.unwrap_or(&UTF_8)
            } else {
                charset
            }
        })
        .filter(|charset| charset.is_ascii_based() || wide.is_some());
    let first = if wide.is_some() {
        &UTF_8
    } else {
        run.job.from.or(declared).unwrap_or(&UTF_8)
    };
    let mut file = File {
        stream: Stream::new(first, run.job),
        header,
        lines: Lines::default(),
        cross_reference: Vec::new(),
        moved: Vec::new(),
        in_header: true,
    };
    // Up to here the input is ASCII, or its charset is settled.
    let mut settled = 0;
    if let Some(wide) = wide {
        run.accept(
            Verdict::new(wide, Evidence::Signature),
            declared,
            0,
            Place::default,
        )?;
        settled = u64::MAX;
    }
    if run.job.to.is_unicode() && run.job.to != &UTF_8 {
        run.out
            .extend_from_slice(&run.job.to.encode_lossy("\u{FEFF}").0);
    }
    while !input.fill(1)?.is_empty() {
        let (len, end) = file.measure(run, input)?;
        // The start of the next line counts too, since a character may be split over both.
        if input.offset + (end + REACH) as u64 > settled {
            let offset = input.offset;
            settled = u64::MAX;
            if let Some((sample, first)) = text::sample(input)? {
                let sample = &without_seams(sample);
                let verdict = run.judge(&CANDIDATES, sample, declared);
                if let Some(charset) =
                    run.accept(verdict, declared, offset + first as u64, Place::default)?
                {
                    run.doubt_given(charset, sample, offset + first as u64, Place::default)?;
                    file.stream = Stream::new(charset, run.job);
                }
            } else if !input.is_whole() {
                settled = offset + input.data().len() as u64;
            }
        }
        file.line(run, input, len, end)?;
        input.consume(end);
    }
    if run.summary.groups.is_empty() {
        run.accept(
            Verdict::new(first, Evidence::Ascii),
            Some(first).filter(|&first| declared == Some(first)),
            0,
            Place::default,
        )?;
    }
    Ok(())
}

/// The lines with each `CONC` joined to the one before, so that no character is split.
fn without_seams(bytes: &[u8]) -> Vec<u8> {
    let mut joined = Vec::with_capacity(bytes.len());
    for bytes in bytes
        .split(|&byte| is_line_end(byte))
        .filter(|bytes| !bytes.is_empty())
    {
        let line = Line::parse(bytes);
        let continues = line.tag.eq_ignore_ascii_case(b"CONC");
        joined.extend((!continues).then_some(b'\n'));
        joined.extend_from_slice(&bytes[if continues { line.value } else { 0 }..]);
    }
    joined
}

struct File {
    stream: Stream,
    header: Header,
    lines: Lines,
    cross_reference: Vec<u8>,
    /// The start of a character that the line before passed on to this `CONC` line.
    moved: Vec<u8>,
    in_header: bool,
}

impl File {
    fn place<'a>(&'a self, run: &Run<'_>, tag: &'a [u8]) -> Place<'a> {
        let (record, line) = (Some(run.summary.records.max(1)), Some(self.lines.ended + 1));
        Place {
            record,
            identifier: &self.cross_reference,
            tag,
            line,
            charset: Some(self.stream.charset),
            ..Place::default()
        }
    }

    /// Brings the next line into the window. Returns its length without and with its line ends.
    fn measure(&self, run: &mut Run<'_>, input: &mut Input<'_>) -> Result<(usize, usize), Error> {
        let mut searched = 0;
        let len = loop {
            let data = input.fill(searched + 1)?;
            let found = memchr::memchr2(b'\n', b'\r', &data[searched..]).map(|at| searched + at);
            let len = found.unwrap_or(data.len());
            if len > MAX_RECORD {
                let problem = Problem::new(ProblemKind::Oversize, Action::Stopped, 0)
                    .with_detail("the line is longer than the limit of 16 MiB");
                run.report(problem, input.offset, self.place(run, b""))?;
            }
            if found.is_some() || len == searched {
                break len;
            }
            searched = len;
        };
        let ends = input.fill(len + 2 * REACH)?[len..]
            .iter()
            .take(REACH)
            .take_while(|&&byte| is_line_end(byte))
            .count();
        Ok((len, len + ends))
    }

    fn line(
        &mut self,
        run: &mut Run<'_>,
        input: &Input<'_>,
        len: usize,
        end: usize,
    ) -> Result<(), Error> {
        let (data, offset) = (input.data(), input.offset);
        let line = Line::parse(&data[..len]);
        if line.level == b"0" {
            run.summary.records += 1;
            self.in_header = line.is(b"0", b"HEAD");
            self.cross_reference.clear();
            self.cross_reference
                .extend(line.cross_reference.iter().take(REACH));
        }
        if run.is_survey() {
            return Ok(());
        }
        let (moved, is_first) = (core::mem::take(&mut self.moved), run.summary.records == 1);
        let mut write = |file: &mut Self, parts: &[&[u8]], at: usize| {
            file.write(run, parts, offset + at as u64, line.tag)
        };
        let declares = self.in_header && line.is(b"1", b"CHAR");
        if declares {
            write(self, &[data[..line.value].trim_ascii_end()], 0)?;
        } else if let Some(kept) = self.split(&moved, &data[line.value..len], &data[end..]) {
            write(self, &[&data[..line.value]], 0)?;
            let value = [&moved[..], &data[line.value..len]];
            self.moved
                .extend(value.iter().copied().flatten().skip(kept));
            let parts = [
                &moved[..kept.min(moved.len())],
                &value[1][..kept.saturating_sub(moved.len())],
            ];
            write(self, &parts, line.value.saturating_sub(moved.len()))?;
        } else if moved.is_empty() {
            write(self, &[&data[..len]], 0)?;
        } else {
            write(self, &[&data[..line.value]], 0)?;
            write(
                self,
                &[&moved, &data[line.value..len]],
                line.value.saturating_sub(moved.len()),
            )?;
        }
        let lacks_char = is_first
            && line.is(b"0", b"HEAD")
            && !self.header.has_char
            && !(self.header.is_seven && run.job.to == &UTF_8);
        if lacks_char {
            let line_end = data[len..end]
                .iter()
                .position(|&byte| byte == b'\n')
                .filter(|&at| at < 2)
                .map_or(1, |at| at + 1);
            self.write(
                run,
                &[data.get(len..len + line_end).unwrap_or(b"\n"), b"1 CHAR"],
                offset,
                line.tag,
            )?;
            run.report(
                Problem::note(ProblemKind::Repaired, 0)
                    .with_detail("the header has no CHAR line; one is added"),
                offset,
                self.place(run, line.tag),
            )?;
        }
        if declares || lacks_char {
            self.header.has_char = true;
            let value = self.declaration(run, offset)?;
            self.write(run, &[value.as_bytes()], offset, line.tag)?;
        }
        self.write(run, &[&data[len..end]], offset + len as u64, line.tag)?;
        self.lines.count(&data[len.saturating_sub(1)..end]);
        Ok(())
    }

    fn declaration(&self, run: &mut Run<'_>, offset: u64) -> Result<String, Error> {
        let to = run.job.to;
        let known = VALUES
            .iter()
            .find(|(_, charsets)| charsets.contains(&to))
            .map(|(name, _)| *name);
        if known.is_none() {
            run.note_undeclared(
                "GEDCOM has no name for the target charset",
                offset,
                self.place(run, b"CHAR"),
            )?;
        }
        Ok(format!(" {}", known.unwrap_or(to.name()).to_uppercase()))
    }

    /// If the next line is a `CONC` that completes a character: how much of this line's value,
    /// which is `moved` and then `value`, comes before that character.
    fn split(&self, moved: &[u8], value: &[u8], next: &[u8]) -> Option<usize> {
        let next = &next[..next.len().min(REACH)];
        let line = Line::parse(next);
        let continued = line
            .tag
            .eq_ignore_ascii_case(b"CONC")
            .then(|| next[line.value..].split(|&byte| is_line_end(byte)).next())??;
        // A CONC with no value, nor the space before it, has no place for a character.
        if line.value == 0
            || next[line.value - 1] != b' '
            || value
                .last()
                .into_iter()
                .chain(continued.first())
                .all(|&byte| NEUTRAL.contains(byte))
                && !value.is_empty()
        {
            return None;
        }
        let skipped = (moved.len() + value.len()).saturating_sub(REACH);
        let mut joined: Vec<u8> = moved.iter().chain(value).skip(skipped).copied().collect();
        let seam = joined.len();
        joined.extend_from_slice(continued);
        cluster_across(self.stream.charset, &joined, seam).map(|start| skipped + start)
    }

    /// Converts `parts` as one text.
    fn write(
        &mut self,
        run: &mut Run<'_>,
        parts: &[&[u8]],
        offset: u64,
        tag: &[u8],
    ) -> Result<(), Error> {
        let mut pieces = parts.iter().flat_map(|part| part.chunks(PIECE)).peekable();
        while let Some(piece) = pieces.next() {
            let start = run.out.len();
            self.stream
                .convert(piece, pieces.peek().is_none(), &mut run.out);
            if !self.stream.problems.is_empty() {
                let (appended, identifier) =
                    (run.out[start..].to_vec(), self.cross_reference.clone());
                let Place {
                    record,
                    line,
                    charset,
                    ..
                } = self.place(run, tag);
                self.stream.drain(&appended, |problem, text| {
                    run.report(
                        problem,
                        offset,
                        Place {
                            record,
                            identifier: &identifier,
                            tag,
                            subfield: b"",
                            line,
                            charset,
                            text,
                        },
                    )
                })?;
            }
            run.drain()?;
        }
        Ok(())
    }
}

/// The start of the cluster that reaches across `seam`, or that the end of `bytes` leaves open there.
fn cluster_across(charset: &Charset, bytes: &[u8], seam: usize) -> Option<usize> {
    let reader = Reader::new(charset.codec, &Options::new());
    let (mut state, mut at, mut cluster) = (reader.start(), 0, Cluster::default());
    while at < seam {
        state = reader.read(state, &bytes[at..], true, &mut cluster)?;
        let is_open =
            bytes.len() == seam && at + cluster.len == seam && !cluster.problems.is_empty();
        if at + cluster.len > seam || is_open {
            return Some(at);
        }
        at += cluster.len;
    }
    None
}
