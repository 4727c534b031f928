//! `bibcodec explain`

use std::{
    io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Write},
    path::PathBuf,
};

use clap::ValueHint;

use crate::{
    Basis, Charset, Code, Escaped, Explainer, Meaning,
    command::{
        args::LabelParser,
        failure::{Failure, Outcome, Status},
        files::Input,
        notation::{code_points, file_and_line, glyph, hex, padded},
    },
    records::GzipReader,
};

/// How a gzip file starts: its signature, and the method "deflate".
const GZIP_START: &[u8] = b"\x1F\x8B\x08";

/// Show bytes one code to a line, with name and code points
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec explain -f mab2 --hex 'C9 75'
  bibcodec explain -f marc-8 field.txt")]
pub struct Args {
    /// Charset of the bytes; see `bibcodec list`
    #[arg(short, long, value_name = "FROM", value_parser = LabelParser::<&'static Charset>::new(), hide_possible_values = true)]
    from: &'static Charset,

    /// The bytes in hexadecimal, in place of a file
    #[arg(long, value_name = "BYTES", value_parser = parse_hex, conflicts_with = "file")]
    hex: Option<Box<[u8]>>,

    /// File to read; standard input if there is none, or for -
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
}

/// Takes `C9 75`, `c975`, `0xC9,0x75` and `\xC9\x75`.
fn parse_hex(text: &str) -> Result<Box<[u8]>, String> {
    let digits = text.to_lowercase().replace("0x", " ").replace("\\x", " ");
    let words = digits.split(|ch: char| ch.is_whitespace() || ch == ',');
    words
        .flat_map(|word| word.as_bytes().chunks(2))
        .map(parse_byte)
        .collect()
}

fn parse_byte(digits: &[u8]) -> Result<u8, String> {
    let value = |digit: u8| char::from(digit).to_digit(16);
    if let &[high, low] = digits
        && let Some(high) = value(high)
        && let Some(low) = value(low)
    {
        return Ok((high << 4 | low) as u8);
    }
    let digits = String::from_utf8_lossy(digits);
    Err(format!(
        "'{}' is not a byte in two hexadecimal digits",
        Escaped(&digits)
    ))
}

pub fn run(args: &Args) -> Outcome {
    let input = Input::new(args.file.as_deref());
    let mut source = open(args, &input)?;
    let mut explainer = Explainer::new(args.from);
    let mut out = BufWriter::new(io::stdout().lock());
    let mut has_invalid = false;
    loop {
        let piece = source
            .fill_buf()
            .map_err(|error| input.unreadable(&error))?;
        let len = piece.len();
        let is_last = len == 0;
        let mut written = Ok(());
        explainer.explain(piece, is_last, |offset, bytes, meaning| {
            has_invalid |= meaning == Meaning::Invalid;
            if written.is_ok() {
                written = write_line(&mut out, offset, bytes, &meaning);
            }
        });
        written?;
        source.consume(len);
        if is_last {
            out.flush()?;
            return Ok(Status::lost_if(has_invalid));
        }
    }
}

/// The bytes of `--hex`, or those of the input with gzip undone.
fn open(args: &Args, input: &Input) -> Result<BufReader<Box<dyn Read>>, Failure> {
    if let Some(bytes) = &args.hex {
        return Ok(BufReader::new(Box::new(Cursor::new(bytes.clone()))));
    }
    let mut source = BufReader::new(input.open()?);
    if source
        .fill_buf()
        .is_ok_and(|head| head.starts_with(GZIP_START))
    {
        return Ok(BufReader::new(Box::new(GzipReader::new(source))));
    }
    Ok(source)
}

fn write_line(
    out: &mut impl Write,
    offset: u64,
    bytes: &[u8],
    meaning: &Meaning,
) -> io::Result<()> {
    let text = match meaning {
        Meaning::Code(code) => code.text(),
        Meaning::Text(text) => text,
        _ => "",
    };
    let line = format!(
        "{offset:>6}  {:<11}  {}  {:<13}  {}",
        hex(bytes),
        padded(&glyph(text), 3),
        code_points(text),
        describe(meaning)
    );
    writeln!(out, "{}", line.trim_end())
}

fn describe(meaning: &Meaning) -> String {
    match meaning {
        Meaning::Code(code) => name_with_remarks(code),
        Meaning::Text(_) => String::new(),
        Meaning::Escape { set: Some(set), .. } => format!("escape to {set}"),
        Meaning::Escape { .. } => "escape that changes nothing".into(),
        _ => "invalid".into(),
    }
}

fn name_with_remarks(code: &Code) -> String {
    let mut name = code.name().to_owned();
    if code.is_mark() {
        name += " (mark, on the next letter)";
    }
    if code.basis() == Basis::Inferred {
        name += " (inferred)";
    }
    if let Some(origin) = file_and_line(code) {
        name += &format!("  [{}]", Escaped(&origin));
    }
    name
}
