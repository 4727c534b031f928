use std::{
    io::{self, BufRead, BufReader, BufWriter, Cursor, Read, Write},
    path::PathBuf,
};

use bibcodec::{Basis, Charset, Escaped, Explainer, Meaning};
use clap::ValueHint;
use flate2::read::MultiGzDecoder;

use crate::{
    failure::{Outcome, Status},
    files::Input,
    label::Label,
    notation::{code_points, glyph, hex, padded},
};

/// Show bytes one code to a line, with name and code points
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec explain -f mab2 --hex 'C9 75'
  bibcodec explain -f marc-8 field.txt")]
pub struct Args {
    /// Charset of the bytes; see `bibcodec list`
    #[arg(short, long, value_name = "FROM", value_parser = Label::<&'static Charset>::new(), hide_possible_values = true)]
    from: &'static Charset,

    /// The bytes in hexadecimal, in place of a file
    #[arg(long, value_name = "BYTES", value_parser = parse_hex, conflicts_with = "file")]
    hex: Option<Box<[u8]>>,

    /// File to read; standard input if there is none, or for -
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
}

fn parse_hex(text: &str) -> Result<Box<[u8]>, String> {
    let lower = text.to_lowercase().replace("0x", " ").replace("\\x", " ");
    let words = lower.split(|ch: char| ch.is_whitespace() || ch == ',');
    let byte = |pair: &[u8]| match pair
        .iter()
        .map(|&digit| char::from(digit).to_digit(16))
        .collect::<Option<Vec<u32>>>()
        .as_deref()
    {
        Some(&[high, low]) => Ok((high << 4 | low) as u8),
        _ => Err(format!(
            "'{}' is not a byte in two hexadecimal digits",
            Escaped(&String::from_utf8_lossy(pair))
        )),
    };
    words
        .flat_map(|word| word.as_bytes().chunks(2))
        .map(byte)
        .collect()
}

pub fn run(args: &Args) -> Outcome {
    let input = Input::all(args.file.as_slice()).remove(0);
    let mut source: BufReader<Box<dyn Read>> = BufReader::new(match &args.hex {
        Some(bytes) => Box::new(Cursor::new(bytes.clone())),
        None => input.open()?,
    });
    if args.hex.is_none()
        && source
            .fill_buf()
            .is_ok_and(|head| head.starts_with(b"\x1F\x8B\x08"))
    {
        source = BufReader::new(Box::new(MultiGzDecoder::new(source)));
    }
    let (mut explainer, mut out, mut invalid) = (
        Explainer::new(args.from),
        BufWriter::new(io::stdout().lock()),
        false,
    );
    loop {
        let piece = source
            .fill_buf()
            .map_err(|error| input.unreadable(&error))?;
        let (len, mut written) = (piece.len(), Ok(()));
        explainer.explain(piece, len == 0, |offset, bytes, meaning| {
            invalid |= meaning == Meaning::Invalid;
            if written.is_ok() {
                written = line(&mut out, offset, bytes, &meaning);
            }
        });
        written?;
        source.consume(len);
        if len == 0 {
            out.flush()?;
            return Ok(Status::lost_if(invalid));
        }
    }
}

fn line(out: &mut impl Write, offset: u64, bytes: &[u8], meaning: &Meaning) -> io::Result<()> {
    let (text, name) = match meaning {
        Meaning::Code(code) => {
            let remarks = [
                (code.is_mark(), " (mark, on the next letter)"),
                (code.basis() == Basis::Inferred, " (inferred)"),
            ];
            (
                code.text(),
                remarks
                    .iter()
                    .filter(|remark| remark.0)
                    .fold(code.name().to_owned(), |name, remark| name + remark.1),
            )
        }
        Meaning::Text(text) => (text.as_str(), String::new()),
        Meaning::Escape { set: Some(set), .. } => ("", format!("escape to {set}")),
        Meaning::Escape { .. } => ("", "escape that changes nothing".into()),
        _ => ("", "invalid".into()),
    };
    let line = format!(
        "{offset:>6}  {:<11}  {}  {:<13}  {name}",
        hex(bytes),
        padded(&glyph(text), 3),
        code_points(text)
    );
    writeln!(out, "{}", line.trim_end())
}
