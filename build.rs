//! Compiles `mappings/` into `tables.rs` and `charsets.rs` in `$OUT_DIR`.

mod codegen;

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

fn main() -> Result<ExitCode, Box<dyn Error>> {
    println!("cargo::rerun-if-changed=mappings");
    match codegen::generate(Path::new("mappings")) {
        Ok(source) => {
            let out_dir = PathBuf::from(env::var("OUT_DIR")?);
            fs::write(out_dir.join("tables.rs"), source.tables)?;
            fs::write(out_dir.join("charsets.rs"), source.charsets)?;
            Ok(ExitCode::SUCCESS)
        }
        Err(faults) => {
            for fault in faults {
                eprintln!("{fault}");
            }
            Ok(ExitCode::FAILURE)
        }
    }
}
