//! Compiles `mappings/` into the files in `$OUT_DIR` that the library includes.

mod codegen;

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

/// The name and the content of a file.
type Generated = (&'static str, Vec<u8>);

fn main() -> Result<ExitCode, Box<dyn Error>> {
    println!("cargo::rerun-if-changed=mappings");
    match generate(Path::new("mappings")) {
        Ok(files) => {
            let out_dir = PathBuf::from(env::var("OUT_DIR")?);
            for (name, content) in files {
                fs::write(out_dir.join(name), content)?;
            }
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

fn generate(dir: &Path) -> Result<Vec<Generated>, Vec<codegen::Fault>> {
    let source = codegen::generate(dir)?;
    let mut files = vec![
        ("tables.rs", source.tables.into()),
        ("charsets.rs", source.charsets.into()),
    ];
    // Only this feature has detection.
    if env::var_os("CARGO_FEATURE_FILES").is_some() {
        let detection = codegen::detection::generate(&dir.join("detection"))?;
        files.push(("detection.rs", detection.source.into()));
        files.push(("letters.bin", detection.letters));
    }
    Ok(files)
}
