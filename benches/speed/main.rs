//! Runs bibcodec and its peers side by side, and prints the ratios.
//!
//! `cargo bench --bench speed` works on generated input. After `--` may follow a MAB2 file, or a
//! folder with any of the files that `inputs.rs` names; and `--only WORD`, to choose rows.

mod commands;
mod inputs;
mod library;
mod race;

use std::{env, error::Error, path::PathBuf};

use inputs::Inputs;
use race::Races;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let (mut args, mut path, mut only) = (env::args().skip(1), None, String::new());
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--bench" => {}
            "--only" => only = args.next().ok_or("--only needs a word")?,
            _ => path = Some(PathBuf::from(arg)),
        }
    }
    let inputs = Inputs::new(path.as_deref())?;
    let races = Races::start(only);
    library::run(&races, &inputs)?;
    commands::run(&races, &inputs)
}
