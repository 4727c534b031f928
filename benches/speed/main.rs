//! Runs bibcodec and its peers side by side, and prints the ratios.
//!
//! `cargo bench --bench speed` works on generated input. After `--` may follow a MAB2 file, or a
//! folder with any of `zdb-titles.mab2`, `uva-marc8.mrc` and `lines-marc8.txt`; and `--only WORD`,
//! to choose rows.

mod commands;
mod inputs;
mod library;
mod table;

use std::{env, error::Error, path::PathBuf};

use inputs::Inputs;
use table::Table;

fn main() -> Result<(), Box<dyn Error>> {
    let mut path = None;
    let mut only = String::new();
    let mut args = env::args().skip(1);
    while let Some(arg) = args.next() {
        match arg.as_str() {
            "--bench" => {}
            "--only" => only = args.next().ok_or("--only needs a word")?,
            _ => path = Some(PathBuf::from(arg)),
        }
    }
    let inputs = Inputs::new(path.as_deref())?;
    let table = Table::start(only);
    library::run(&table, &inputs)?;
    commands::run(&table, &inputs)
}
