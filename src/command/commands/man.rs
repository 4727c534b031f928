//! `bibcodec man`: the help of all commands as one page of roff.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use crate::command::failure::{Outcome, Status};

pub fn run(cli: Command) -> Outcome {
    let mut cli = cli.disable_help_subcommand(true);
    cli.build();
    let mut page = Vec::new();
    write_introduction(&mut page, &cli)?;
    for command in cli.get_subcommands() {
        write_section(&mut page, command)?;
    }
    io::stdout().write_all(&page)?;
    Ok(Status::Clean)
}

fn write_introduction(page: &mut Vec<u8>, cli: &Command) -> io::Result<()> {
    let man = Man::new(cli.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_description_section(page)?;
    write_examples(page, cli)
}

fn write_section(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let man = Man::new(command.clone());
    let mut body = Vec::new();
    man.render_synopsis_section(&mut body)?;
    man.render_description_section(&mut body)?;
    man.render_options_section(&mut body)?;
    // The command's own sections (`.SH`) become subsections (`.SS`).
    let body = String::from_utf8_lossy(&body).replace("\n.SH ", "\n.SS ");

    let name = command.get_name().to_uppercase();
    write!(page, ".SH \"BIBCODEC {name}\"\n{body}")?;
    write_examples(page, command)
}

/// The end of a command's help, with its lines as they are.
fn write_examples(page: &mut Vec<u8>, command: &Command) -> io::Result<()> {
    let text = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let roff: String = text.chars().map(as_roff).collect();
    writeln!(page, ".PP\n.nf\n{roff}\n.fi")
}

fn as_roff(ch: char) -> String {
    match ch {
        '\\' | '-' => format!("\\{ch}"),
        '\'' => "\\(aq".into(),
        _ if ch.is_ascii() => ch.into(),
        _ => format!("\\[u{:04X}]", u32::from(ch)),
    }
}
