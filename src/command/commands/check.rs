//! `bibcodec check`

use std::io::{self, BufWriter, Write};

use super::text::{self, Piece};
use crate::{
    Escaped, Options,
    command::{
        args::{FormatFlag, Inputs},
        failure::{Outcome, Status},
    },
    rules::{Checker, Finding},
};

/// Find what the ZDB does not allow, and mend it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  bibcodec check --rules zdb titles.txt                    FILE:LINE:COLUMN: what is wrong
  bibcodec check --rules zdb --fix titles.txt > fixed.txt")]
pub struct Args {
    /// Whose rules apply
    #[arg(long, required = true, value_parser = ["zdb"])]
    rules: String,

    /// Print the text as UTF-8, mended where the ZDB's table says how; findings go to standard error
    #[arg(long)]
    fix: bool,

    #[command(flatten)]
    format: FormatFlag,

    #[command(flatten)]
    inputs: Inputs,
}

pub fn run(args: &Args) -> Outcome {
    let source = args.inputs.from.charsets.and_then(|list| list.single());
    let mut checker = source.map(Checker::for_source).unwrap_or_default();
    let mut findings = Findings::new(args);
    let mut fixed = String::new();
    let status = text::read(&args.inputs, &args.format, Options::new(), |piece| {
        let mut printed = Ok(());
        fixed.clear();
        checker.check(piece.text, piece.is_last, &mut fixed, |finding| {
            findings.count(&finding);
            if printed.is_ok() {
                printed = findings.print(piece, &finding);
            }
        });
        let printed = printed.and_then(|()| findings.out.flush());
        if !args.fix {
            return printed;
        }
        // With --fix the text is what counts, and a closed standard error must not cut it short.
        io::stdout().write_all(fixed.as_bytes())?;
        io::stdout().flush()
    })?;
    Ok(status.max(Status::lost_if(findings.has_unmended)))
}

/// Prints the findings, and remembers whether any is left in the text.
struct Findings<'a> {
    args: &'a Args,
    out: BufWriter<Box<dyn Write>>,
    has_unmended: bool,
}

impl<'a> Findings<'a> {
    fn new(args: &'a Args) -> Self {
        let out: Box<dyn Write> = if args.fix {
            Box::new(io::stderr())
        } else {
            Box::new(io::stdout())
        };
        Self {
            args,
            out: BufWriter::new(out),
            has_unmended: false,
        }
    }

    fn is_mended(&self, finding: &Finding) -> bool {
        self.args.fix && finding.is_fixed()
    }

    fn count(&mut self, finding: &Finding) {
        self.has_unmended |= !self.is_mended(finding);
    }

    fn print(&mut self, piece: Piece<'_>, finding: &Finding) -> io::Result<()> {
        let is_mended = self.is_mended(finding);
        if is_mended && self.args.inputs.quiet {
            return Ok(());
        }
        let file = Escaped(piece.file);
        let line = finding.line();
        let column = finding.column();
        let remark = if is_mended { " (mended)" } else { "" };
        writeln!(self.out, "{file}:{line}:{column}: {finding}{remark}")
    }
}
