use std::io::{self, BufWriter, Write};

use bibcodec::{Escaped, rules::Checker};

use super::text;
use crate::{
    args::Inputs,
    failure::{Outcome, Status},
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
    inputs: Inputs,
}

pub fn run(args: &Args) -> Outcome {
    let (mut checker, mut fixed, mut remains) = (Checker::new(), String::new(), false);
    let mut findings: BufWriter<Box<dyn Write>> = BufWriter::new(if args.fix {
        Box::new(io::stderr())
    } else {
        Box::new(io::stdout())
    });
    let status = text::read(&args.inputs, |file, text, last| {
        let mut told = Ok(());
        fixed.clear();
        checker.check(text, last, &mut fixed, |finding| {
            let is_mended = args.fix && finding.is_fixed();
            remains |= !is_mended;
            if told.is_ok() && !(is_mended && args.inputs.quiet) {
                told = writeln!(
                    findings,
                    "{}:{}:{}: {finding}{}",
                    Escaped(file),
                    finding.line(),
                    finding.column(),
                    if is_mended { " (mended)" } else { "" }
                );
            }
        });
        let told = told.and_then(|()| findings.flush());
        // With --fix the text is what counts, and a closed standard error must not cut it short.
        if args.fix {
            io::stdout()
                .write_all(fixed.as_bytes())
                .and_then(|()| io::stdout().flush())
        } else {
            told
        }
    })?;
    Ok(status.max(Status::lost_if(remains)))
}
