//! A progress bar, for a run that takes long on a terminal.

use std::{
    io::{self, IsTerminal, Read},
    sync::OnceLock,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressStyle};

/// How long a run goes on before it shows a bar.
const DELAY: Duration = Duration::from_millis(500);

/// There is one terminal, so there is one bar, and every message must make room for it.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Hides the bar, if there is one, while `print` runs.
pub fn suspend(print: impl FnOnce()) {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Counts the bytes of all inputs. Dropping it removes the bar.
pub struct Progress {
    /// Absent if no bar is to be shown.
    start: Option<Instant>,
    read: u64,
    total: Option<u64>,
}

impl Progress {
    /// `total` is the size of all inputs, which is unknown for a pipe.
    pub fn new(total: Option<u64>) -> Self {
        Self {
            start: io::stderr().is_terminal().then(Instant::now),
            read: 0,
            total,
        }
    }

    /// Shows no bar if standard output is a terminal, since output there would tear it.
    pub fn make_way_for_stdout(&mut self) {
        if io::stdout().is_terminal() {
            self.start = None;
        }
    }

    /// Wraps `source`, so that reading it moves the bar.
    pub fn counting<'a>(&'a mut self, source: impl Read + 'a) -> impl Read + 'a {
        Counting {
            source,
            progress: self,
        }
    }

    fn advance(&mut self, len: usize) {
        self.read += len as u64;
        if self.start.is_some_and(|start| start.elapsed() > DELAY) {
            BAR.get_or_init(|| self.bar()).set_position(self.read);
        }
    }

    fn bar(&self) -> ProgressBar {
        let template = match self.total {
            Some(_) => "{wide_bar} {bytes}/{total_bytes}, {eta} left",
            None => "{spinner} {bytes} read",
        };
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = self
            .total
            .map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = bar.with_style(style).with_position(self.read);
        // What was read before the bar appeared must not count as read in no time.
        bar.tick();
        bar.reset_eta();
        bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(bar) = BAR.get() {
            bar.finish_and_clear();
        }
    }
}

struct Counting<'a, R> {
    source: R,
    progress: &'a mut Progress,
}

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        let len = self.source.read(buf)?;
        self.progress.advance(len);
        Ok(len)
    }
}
