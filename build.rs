//! Compiles `mappings/` into `$OUT_DIR/tables.rs`.

mod codegen;

use std::{env, error::Error, fs, path::Path, process::ExitCode};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    println!("cargo::rerun-if-changed=mappings");
    match codegen::generate(Path::new("mappings")) {
        Ok(code) => {
            fs::write(Path::new(&env::var("OUT_DIR")?).join("tables.rs"), code)?;
            Ok(ExitCode::SUCCESS)
        }
        Err(faults) => {
            faults.iter().for_each(|fault| eprintln!("{fault}"));
            Ok(ExitCode::FAILURE)
        }
    }
}
