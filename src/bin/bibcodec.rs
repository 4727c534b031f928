//! The `bibcodec` command.

use std::{env, process::ExitCode};

fn main() -> ExitCode {
    ExitCode::from(bibcodec::command::main(env::args_os()))
}
