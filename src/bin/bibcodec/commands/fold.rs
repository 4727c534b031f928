use std::io::{self, Write};

use bibcodec::rules::{self, Rules};

use super::text;
use crate::{
    args::{Inputs, choice},
    failure::Outcome,
};

/// Form index keys, line by line, as PICA or the ZDB does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  echo 'Größe Århus' | bibcodec fold          groesse aarhus
  bibcodec fold --rules zdb -f mab2 titles.txt")]
pub struct Args {
    /// Whose index values apply
    #[arg(long, default_value = "pica", value_parser = choice::<Rules>(Rules::NAMES))]
    rules: Rules,

    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(args: &Args) -> Outcome {
    let mut out = io::stdout().lock();
    // Every key ends in one LF, whatever ended its line.
    let mut previous = '\n';
    text::read(&args.inputs, |_, text, last| {
        let rest = if previous == '\r' {
            text.strip_prefix('\n').unwrap_or(text)
        } else {
            text
        };
        out.write_all(
            rules::fold(&rest.replace("\r\n", "\n").replace('\r', "\n"), args.rules).as_bytes(),
        )?;
        previous = text.chars().next_back().unwrap_or(previous);
        if last && !matches!(std::mem::replace(&mut previous, '\n'), '\n' | '\r') {
            out.write_all(b"\n")?;
        }
        out.flush()
    })
}
