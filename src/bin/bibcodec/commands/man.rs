use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use crate::{
    args::Cli,
    failure::{Outcome, Status},
};

/// One page, with a section for each command.
pub fn run() -> Outcome {
    let mut cli = Cli::command().disable_help_subcommand(true);
    cli.build();
    let (mut page, man) = (Vec::new(), Man::new(cli.clone()));
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    examples(&cli, &mut page)?;
    for command in cli.get_subcommands() {
        let (mut section, man) = (Vec::new(), Man::new(command.clone()));
        man.render_synopsis_section(&mut section)?;
        man.render_description_section(&mut section)?;
        man.render_options_section(&mut section)?;
        writeln!(
            page,
            ".SH \"BIBCODEC {}\"",
            command.get_name().to_uppercase()
        )?;
        page.extend(
            String::from_utf8_lossy(&section)
                .replace("\n.SH ", "\n.SS ")
                .bytes(),
        );
        examples(command, &mut page)?;
    }
    io::stdout().write_all(&page)?;
    Ok(Status::Clean)
}

/// The end of a command's help, with its lines as they are.
fn examples(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let text = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let roff: String = text
        .chars()
        .map(|ch| match ch {
            '\\' | '-' => format!("\\{ch}"),
            '\'' => "\\(aq".into(),
            _ if ch.is_ascii() => ch.into(),
            _ => format!("\\[u{:04X}]", u32::from(ch)),
        })
        .collect();
    writeln!(page, ".PP\n.nf\n{roff}\n.fi")
}
