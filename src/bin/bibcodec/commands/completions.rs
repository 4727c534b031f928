use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{
    args::Cli,
    failure::{Outcome, Status},
};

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

pub fn run(args: &Args) -> Outcome {
    // Into memory first, since the generator panics at a failed write.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "bibcodec", &mut script);
    io::stdout().write_all(&script)?;
    Ok(Status::Clean)
}
