//! Tests that drive the real binary.

#[cfg(target_os = "linux")]
mod access;
mod account_page;
mod accounting;
mod cases;
mod charts;
mod compare;
mod damage;
mod gzip_files;
mod habits;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(unix)]
mod manual;
mod mixed_files;
mod not_text;
mod own_mappings;
#[cfg(unix)]
mod safe_output;
mod saved_files;
mod show;
mod syntaxes;
mod vendor_tables;
mod work_lists;
mod xml;
mod zdb_rules;

use std::{
    fs,
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output},
};

use flate2::{Compression, write::GzEncoder};
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_bibcodec");

/// The binary under test. `BIBCODEC` may name a script that stands for it, such as one that runs
/// the Windows command under Wine. Its file must be called `bibcodec`.
fn binary() -> PathBuf {
    std::env::var_os("BIBCODEC").map_or(BINARY.into(), PathBuf::from)
}

/// What a run left behind.
#[derive(Debug)]
struct Ran {
    out: Vec<u8>,
    /// Standard error.
    said: String,
    status: Option<i32>,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            out: output.stdout,
            said: String::from_utf8(output.stderr).unwrap(),
            status: output.status.code(),
        }
    }
}

impl Ran {
    #[track_caller]
    fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.said);
        self
    }

    #[track_caller]
    fn says(self, words: &str) -> Self {
        assert!(self.said.contains(words), "no {words:?} in: {}", self.said);
        self
    }

    #[track_caller]
    fn says_nothing(self) -> Self {
        assert_eq!(self.said, "");
        self
    }

    #[track_caller]
    fn prints(self, expected: impl AsRef<[u8]>) -> Self {
        assert_eq!(
            self.out.escape_ascii().to_string(),
            expected.as_ref().escape_ascii().to_string(),
            "{}",
            self.said
        );
        self
    }

    fn text(&self) -> &str {
        str::from_utf8(&self.out).unwrap()
    }
}

fn execute(mut command: Command, folder: &Path, input: &[u8]) -> Ran {
    command
        .current_dir(folder)
        .env_remove("CLICOLOR_FORCE")
        .env_remove("NO_COLOR");
    assert_cmd::Command::from_std(command)
        .write_stdin(input)
        .output()
        .unwrap()
        .into()
}

/// The binary with these arguments, which are split as a shell would split them.
fn command(args: &str) -> Command {
    let mut command = Command::new(binary());
    command.args(shlex::split(args).unwrap());
    command
}

/// Runs the binary with `input` on standard input.
fn run(args: &str, input: impl AsRef<[u8]>) -> Ran {
    execute(command(args), Path::new("."), input.as_ref())
}

/// A temporary folder to work in.
struct Folder {
    root: TempDir,
}

impl Folder {
    /// A folder that holds files of these names and contents.
    fn with(files: &[(&str, &[u8])]) -> Self {
        let root = tempfile::tempdir().unwrap();
        let folder = Self { root };
        for (name, bytes) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), bytes).unwrap();
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root.path().join(name)
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.root).unwrap();
        let mut names: Vec<String> = entries
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    fn run(&self, args: &str) -> Ran {
        execute(command(args), self.root.path(), b"")
    }

    /// Runs a script, in which `bibcodec` is the binary under test.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        let mut command = Command::new("sh");
        let binary = binary();
        let binary_folder = binary.parent().unwrap().display();
        let path = format!("{binary_folder}:{}", std::env::var("PATH").unwrap());
        command.args(["-c", script]).env("PATH", path);
        execute(command, self.root.path(), b"")
    }
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
