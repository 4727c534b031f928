//! A file that JavaScript can read at any place.

use std::io::{self, Read, Seek, SeekFrom};

use bibcodec::records::GzipReader;
use wasm_bindgen::prelude::*;

use crate::files::Host;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(typescript_type = "object")]
    #[derive(Clone)]
    pub type Source;

    /// Gives fewer bytes only at the end of the file.
    #[wasm_bindgen(method, catch, js_name = readAt)]
    fn read_at(this: &Source, offset: f64, length: usize) -> Result<Vec<u8>, JsValue>;

    #[wasm_bindgen(method, getter)]
    pub fn name(this: &Source) -> Option<String>;
}

/// Pieces start short, for a look at one record, and grow, for a pass over all.
const SHORTEST_PIECE: usize = 128 << 10;
const LONGEST_PIECE: usize = 2 << 20;

pub(crate) struct SourceReader {
    source: Source,
    piece: io::Cursor<Vec<u8>>,
    /// Where the piece starts in the file.
    start: u64,
}

impl SourceReader {
    pub fn new(source: &Source) -> Self {
        Self::at(source, 0)
    }

    pub fn at(source: &Source, start: u64) -> Self {
        Self {
            source: source.clone(),
            piece: io::Cursor::default(),
            start,
        }
    }
}

impl Read for SourceReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.piece.get_ref().len();
        if self.piece.position() == len as u64 {
            let start = self.start + len as u64;
            let wanted = (2 * len).clamp(SHORTEST_PIECE, LONGEST_PIECE);
            let piece = self.source.read_at(start as f64, wanted);
            let piece = piece.map_err(|_| io::Error::other("the caller failed"))?;
            self.piece = io::Cursor::new(piece);
            self.start = start;
        }
        self.piece.read(buffer)
    }
}

impl Seek for SourceReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Start(start) = to else {
            return Err(io::ErrorKind::Unsupported.into());
        };
        *self = Self::at(&self.source, start);
        Ok(start)
    }
}

/// Undoes gzip, so that a bookmark can be gone to at once. Says whether the whole file was sound.
#[wasm_bindgen]
pub fn unpack(mut host: &Host) -> bool {
    let mut reader = io::BufReader::with_capacity(LONGEST_PIECE, GzipReader::new(host));
    io::copy(&mut reader, &mut host).is_ok()
}
