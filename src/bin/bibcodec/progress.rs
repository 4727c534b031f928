//! A progress bar, for a run that takes long on a terminal.

use std::{
    io::{self, IsTerminal, Read},
    sync::OnceLock,
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressStyle};

/// How long a run goes on before it shows a bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// There is one terminal, so there is one bar, and every message must make room for it.
static BAR: OnceLock<ProgressBar> = OnceLock::new();

pub fn suspend(print: impl FnOnce()) {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Counts the bytes of all inputs. The bar goes when this does.
pub struct Progress {
    /// Absent if no bar is to be shown.
    start: Option<Instant>,
    read: u64,
    total: Option<u64>,
}

impl Progress {
    /// `total` is unknown for a pipe. Output on the terminal would tear the bar.
    pub fn new(total: Option<u64>, writes_to_stdout: bool) -> Self {
        let is_wanted =
            io::stderr().is_terminal() && !(writes_to_stdout && io::stdout().is_terminal());
        Self {
            start: is_wanted.then(Instant::now),
            read: 0,
            total,
        }
    }

    pub fn counting<'a>(&'a mut self, source: impl Read + 'a) -> impl Read + 'a {
        Counting(source, self)
    }

    fn advance(&mut self, len: usize) {
        self.read += len as u64;
        if self.start.is_some_and(|start| start.elapsed() > PATIENCE) {
            BAR.get_or_init(|| self.bar()).set_position(self.read);
        }
    }

    fn bar(&self) -> ProgressBar {
        let (bar, template) = match self.total {
            Some(total) => (
                ProgressBar::new(total),
                "{wide_bar} {bytes}/{total_bytes}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{spinner} {bytes} read"),
        };
        let bar = bar
            .with_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            )
            .with_position(self.read);
        // What was read before the bar appeared must not count as read in no time.
        bar.tick();
        bar.reset_eta();
        bar
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        BAR.get().map(ProgressBar::finish_and_clear);
    }
}

struct Counting<'a, R>(R, &'a mut Progress);

impl<R: Read> Read for Counting<'_, R> {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf).inspect(|&len| self.1.advance(len))
    }
}
