//! The files that make up a folder of mappings.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Read},
    path::Path,
};

use super::super::{
    fault::{Faults, Place},
    limits::{MAX_BYTES, MAX_FILES},
};

/// The files besides those in `sets/`.
pub const CHARSETS: &str = "charsets.csv";
pub const ESCAPES: &str = "escapes.csv";
pub const SUBSTITUTES: &str = "rules/substitutes.csv";
pub const PROTYPES: &str = "rules/pica-protypes.csv";
pub const POSITIONS: &str = "rules/pica-positions.csv";
const FIXED_NAMES: [&str; 5] = [CHARSETS, ESCAPES, SUBSTITUTES, PROTYPES, POSITIONS];

/// A file of earlier releases, which has no part any longer.
const RETIRED: &str = "rules/rarity.csv";

#[derive(Hash)]
pub struct File {
    /// What messages call it.
    pub path: String,
    pub bytes: Vec<u8>,
}

/// Files by their names in lower case, such as `sets/ansel.csv`.
#[derive(Default, Hash)]
pub struct Folder {
    pub files: BTreeMap<String, File>,
}

impl Folder {
    /// Reads whichever mapping files `dir` has.
    pub fn open(dir: &Path, faults: &Faults) -> Self {
        let mut folder = Self::default();
        if let Err(error) = fs::read_dir(dir) {
            faults.add_fatal(&Place::of_file(dir.display()), error.to_string());
            return folder;
        }
        for prefix in ["", "rules/", "sets/"] {
            for file_name in csv_names(&dir.join(prefix)) {
                let name = format!("{prefix}{}", file_name.to_lowercase());
                folder.add(name, &dir.join(prefix).join(file_name), faults);
            }
        }
        folder
    }

    /// Records a fault for each file that a whole folder has, and this one lacks.
    pub fn require_all(&self, dir: &Path, faults: &Faults) {
        for name in FIXED_NAMES {
            if !self.files.contains_key(name) {
                let place = Place::of_file(dir.join(name).display());
                faults.add_fatal(&place, "there is no such file");
            }
        }
    }

    fn add(&mut self, name: String, path: &Path, faults: &Faults) {
        let place = Place::of_file(path.display());
        if !name.starts_with("sets/") && !FIXED_NAMES.contains(&name.as_str()) {
            if name != RETIRED {
                faults.warn(
                    &place,
                    "no mapping file has this name, so it is ignored; a set goes into sets/",
                );
            }
            return;
        }
        if let Some(other) = self.files.get(&name) {
            let cause = format!(
                "the name differs only in letter case from {}, which is ignored",
                other.path
            );
            faults.warn(&place, cause);
        }
        match self.read(path) {
            Ok(bytes) => {
                let path = path.display().to_string();
                self.files.insert(name, File { path, bytes });
            }
            Err(error) => faults.add_fatal(&place, error.to_string()),
        }
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        // Opening a pipe would wait for ever.
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() {
            return Err(io::Error::other("this is no ordinary file"));
        }
        let used: u64 = self
            .files
            .values()
            .map(|file| file.bytes.len() as u64)
            .sum();
        let mut bytes = Vec::with_capacity(metadata.len().min(MAX_BYTES - used + 1) as usize);
        fs::File::open(path)?
            .take(MAX_BYTES - used + 1)
            .read_to_end(&mut bytes)?;
        if used + bytes.len() as u64 > MAX_BYTES || self.files.len() == MAX_FILES {
            let cause = format!("a folder of mappings may have 8 MiB in {MAX_FILES} files");
            return Err(io::Error::other(cause));
        }
        Ok(bytes)
    }

    /// Packs folders into one array of bytes. Each file is its folder's number, its name, its path
    /// and its content, and each of the four has its length before it.
    #[allow(dead_code, reason = "only the build packs")]
    pub fn bundle(folders: &[Self]) -> Vec<u8> {
        let mut bundle = Vec::new();
        for (number, folder) in folders.iter().enumerate() {
            for (name, file) in &folder.files {
                for part in [
                    &[number as u8],
                    name.as_bytes(),
                    file.path.as_bytes(),
                    &file.bytes,
                ] {
                    bundle.extend((part.len() as u32).to_le_bytes());
                    bundle.extend(part);
                }
            }
        }
        bundle
    }

    /// The folders that [`bundle`](Self::bundle) has packed.
    #[allow(dead_code, reason = "only the library unpacks")]
    pub fn unbundle(mut bundle: &[u8]) -> Vec<Self> {
        let mut next_part = || {
            let (&len, rest) = bundle.split_first_chunk()?;
            let (part, rest) = rest.split_at_checked(u32::from_le_bytes(len) as usize)?;
            bundle = rest;
            Some(part)
        };
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let mut folders = Vec::new();
        while let [Some(&[number]), Some(name), Some(path), Some(bytes)] =
            [(); 4].map(|()| next_part())
        {
            folders.resize_with(usize::from(number) + 1, Self::default);
            let file = File {
                path: text(path),
                bytes: bytes.into(),
            };
            folders[usize::from(number)].files.insert(text(name), file);
        }
        folders
    }

    /// Each file in `sets/`, with the name of its set.
    pub fn sets(&self) -> impl Iterator<Item = (&str, &File)> {
        self.files.iter().filter_map(|(name, file)| {
            let set = name.strip_prefix("sets/")?.strip_suffix(".csv")?;
            Some((set, file))
        })
    }
}

/// The names of the CSV files in `dir`, sorted. There are none if it does not exist.
fn csv_names(dir: &Path) -> Vec<String> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    // An open spreadsheet leaves a lock file such as `~$ansel.csv` beside the set.
    let is_csv =
        |name: &String| name.to_lowercase().ends_with(".csv") && !name.starts_with(['.', '~']);
    let mut names: Vec<String> = names.filter(is_csv).take(MAX_FILES + 1).collect();
    names.sort();
    names
}
