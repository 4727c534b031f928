//! `bibcodec completions`

use std::io::{self, Write};

use clap::Command;
use clap_complete::Shell;

use crate::command::failure::{Outcome, Status};

/// Print completions for a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(bibcodec completions bash)
  bibcodec completions fish > ~/.config/fish/completions/bibcodec.fish")]
pub struct Args {
    /// The shell
    shell: Shell,
}

pub fn run(args: &Args, mut cli: Command) -> Outcome {
    // Into memory first, since the generator panics at a failed write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut cli, "bibcodec", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Clean)
}
