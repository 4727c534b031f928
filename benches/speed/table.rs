//! Times two ways of doing one job, and prints a row of a table.

use std::{
    error::Error,
    time::{Duration, Instant},
};

pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// How long a row is measured at least, and for how many rounds.
const MIN_DURATION: Duration = Duration::from_millis(1500);
const MIN_ROUNDS: u32 = 5;

/// What a row says besides its timings.
pub struct Row<'a> {
    pub work: &'a str,
    pub peer: &'a str,
    /// The bytes that one round counts for, on both sides.
    pub input_len: usize,
}

pub struct Table {
    /// Rows whose work lacks this word are left out.
    only: String,
}

impl Table {
    /// Prints the head.
    pub fn start(only: String) -> Self {
        println!("\n| Work | MB/s | Against | MB/s | Ratio |\n|---|--:|---|--:|--:|");
        Self { only }
    }

    pub fn includes(&self, work: &str) -> bool {
        work.contains(&self.only)
    }

    /// The two take turns, so that both meet the same machine, and each one's best round counts.
    pub fn measure(
        &self,
        row: Row<'_>,
        mut ours: impl FnMut() -> Result<()>,
        mut theirs: impl FnMut() -> Result<()>,
    ) -> Result<()> {
        if !self.includes(row.work) {
            return Ok(());
        }
        let start = Instant::now();
        let mut rounds = 0;
        let mut our_best = Duration::MAX;
        let mut their_best = Duration::MAX;
        while rounds < MIN_ROUNDS || start.elapsed() < MIN_DURATION {
            our_best = our_best.min(time(&mut ours)?);
            their_best = their_best.min(time(&mut theirs)?);
            rounds += 1;
        }
        row.print(our_best, their_best);
        Ok(())
    }
}

impl Row<'_> {
    fn print(&self, our_time: Duration, their_time: Duration) {
        let Self { work, peer, .. } = self;
        let megabytes = self.input_len as f64 / 1e6;
        let ours = megabytes / our_time.as_secs_f64();
        let theirs = megabytes / their_time.as_secs_f64();
        let ratio = ours / theirs;
        println!("| {work} | {ours:.0} | {peer} | {theirs:.0} | {ratio:.2}x |");
    }
}

fn time(job: &mut impl FnMut() -> Result<()>) -> Result<Duration> {
    let start = Instant::now();
    job()?;
    Ok(start.elapsed())
}
