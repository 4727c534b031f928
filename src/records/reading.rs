//! Reads a file record by record, at the caller's pace.
//!
//! It is a conversion like any other, which pauses whenever the ledger has a record to hand on, and
//! whose output goes nowhere.

use alloc::{boxed::Box, rc::Rc};
use core::{cell::RefCell, fmt};
use std::io::{self, Read, Seek, SeekFrom};

use super::{
    file,
    input::Input,
    ledger::{Bookmark, Decisions, Error, Event, HeldEvent, Ledger, Record, Summary},
    output::Output,
    pipeline::{Progress, Run},
    settings::Settings,
};

/// The records of a file, from [`Conversion::records`](super::Conversion::records). An error is the
/// last item.
pub struct Records<'a> {
    input: Input<'a>,
    ledger: Ledger<'a>,
    /// `None` once the file has ended.
    run: Option<Box<dyn Run<'a> + 'a>>,
    /// What comes after the records that the ledger still has.
    error: Option<Error>,
    /// Records before this offset are passed over.
    start: u64,
}

impl<'a> Records<'a> {
    pub(super) fn open(settings: &Settings, source: Box<dyn Read + 'a>) -> Result<Self, Error> {
        let settings = Settings {
            to_format: None,
            ..*settings
        };
        let mut ledger = Ledger::for_reading(&settings.options);
        let mut input = Input::open(source)?;
        let output = Output::new(io::sink());
        let run = file::start(&settings, None, &mut input, output, &mut ledger)?;
        Ok(Self {
            input,
            ledger,
            run,
            error: None,
            start: 0,
        })
    }

    pub(super) fn open_at(
        settings: &Settings,
        source: impl Read + Seek + 'a,
        bookmark: Bookmark,
    ) -> Result<Self, Error> {
        let source = Shared(Rc::new(RefCell::new(source)));
        source.seek_to(0)?;
        let mut records = Self::open(settings, Box::new(Shared(source.0.clone())))?;
        records.start = bookmark.offset;
        let Self {
            input,
            ledger,
            run: Some(run),
            ..
        } = &mut records
        else {
            return Ok(records);
        };
        if run.resume_at(bookmark, input, ledger)? {
            if input.is_as_stored() {
                source.seek_to(bookmark.offset)?;
                input.restart_at(bookmark.offset);
            }
            input.skip_to(bookmark.offset)?;
        }
        Ok(records)
    }

    /// Has the records from here on read as they would be written with these decisions.
    #[must_use]
    pub fn decisions(mut self, decisions: Decisions) -> Self {
        self.ledger.set_decisions(decisions);
        self
    }

    /// What the file has shown so far.
    pub fn summary(&self) -> &Summary {
        self.ledger.summary()
    }

    /// The problems so far that are in no record, such as a file that is cut off; at most 10,000.
    pub fn problems(&self) -> impl ExactSizeIterator<Item = Event<'_>> {
        self.ledger.outside_records().iter().map(HeldEvent::event)
    }

    /// Reads on until there is a record, or the file has ended.
    fn advance(&mut self) {
        let Some(run) = &mut self.run else { return };
        let stepped = run.step(&mut self.input, &mut self.ledger);
        if !matches!(stepped, Ok(Progress::Paused)) {
            let ended = file::end(&mut **run, stepped, None, &mut self.input, &mut self.ledger);
            self.error = ended.err();
            self.run = None;
            if let Some(shelf) = self.ledger.shelf() {
                shelf.end();
            }
        }
    }
}

impl Iterator for Records<'_> {
    type Item = Result<Record, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.ledger.take_record() {
                Some(record) if record.offset() < self.start => {}
                Some(record) => return Some(Ok(record)),
                None if self.run.is_some() => self.advance(),
                None => return self.error.take().map(Err),
            }
        }
    }
}

impl fmt::Debug for Records<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Records");
        fields
            .field("summary", self.summary())
            .finish_non_exhaustive()
    }
}

/// A source that can be moved on while an [`Input`] has it.
struct Shared<R>(Rc<RefCell<R>>);

impl<R: Seek> Shared<R> {
    fn seek_to(&self, offset: u64) -> Result<u64, Error> {
        let sought = self.0.borrow_mut().seek(SeekFrom::Start(offset));
        sought.map_err(Error::Read)
    }
}

impl<R: Read> Read for Shared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.borrow_mut().read(buffer)
    }
}
