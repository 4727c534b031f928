//! The lines of `--report`. Their fields are a promise: see `docs/converting.md`.

use std::{
    borrow::Cow,
    io::{self, Write},
};

use bibcodec::{Charset, records::Event};
use serde::Serialize;

use crate::{json, notation};

#[derive(Serialize)]
struct Line<'a> {
    version: u32,
    file: &'a str,
    record: Option<u64>,
    identifier: Option<Cow<'a, str>>,
    tag: Option<Cow<'a, str>>,
    subfield: Option<Cow<'a, str>>,
    line: Option<u64>,
    offset: u64,
    length: usize,
    kind: &'static str,
    loss: bool,
    action: &'static str,
    charset: Option<&'static str>,
    bytes: Option<String>,
    character: Option<String>,
    replacement: Option<&'a str>,
    context: Option<&'a str>,
    message: String,
}

pub fn write(out: &mut impl Write, file: &str, event: &Event<'_>) -> io::Result<()> {
    let problem = event.problem();
    let line = Line {
        version: 1,
        file,
        record: event.record(),
        identifier: event.identifier(),
        tag: event.tag(),
        subfield: event.subfield(),
        line: event.line(),
        offset: problem.offset(),
        length: problem.input_len(),
        kind: problem.kind().name(),
        loss: problem.is_loss(),
        action: problem.action().name(),
        charset: event.charset().map(Charset::name),
        bytes: (!problem.bytes().is_empty()).then(|| notation::hex(problem.bytes())),
        character: problem
            .character()
            .map(|ch| notation::code_points(ch.encode_utf8(&mut [0; 4]))),
        replacement: problem.replacement(),
        context: event.context(),
        message: problem.message().to_string(),
    };
    json::write_line(out, &line)
}
