//! Runs bibcodec and its peers side by side, and prints the ratios.
//!
//! `cargo bench --bench speed` works on generated input. After `--` may follow a MAB2 file, or a
//! folder with any of `zdb-titles.mab2`, `uva-marc8.mrc` and `lines-marc8.txt`; and `--only WORD`,
//! to choose rows. Without default features, it has only the rows of the library.

#[cfg(feature = "cli")]
mod catalogues;
#[cfg(feature = "cli")]
mod commands;
mod inputs;
mod library;
mod table;

use std::{env, error::Error, path::PathBuf};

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
    let mab2 = inputs::mab2(path.as_deref())?;
    #[cfg(feature = "cli")]
    let inputs = catalogues::Inputs::new(path.as_deref(), &mab2)?;
    let table = Table::start(only);
    library::run(&table, &mab2)?;
    #[cfg(feature = "cli")]
    commands::run(&table, &inputs)?;
    Ok(())
}
