//! Times two ways of doing one job, and prints a row of a table.

use std::time::{Duration, Instant};

use crate::Result;

/// How long a race goes on at least, and for how many rounds.
const DURATION: Duration = Duration::from_millis(1500);
const ROUNDS: u32 = 5;

pub struct Races {
    only: String,
}

impl Races {
    pub fn start(only: String) -> Self {
        println!("\n| Work | MB/s | Against | MB/s | Ratio |\n|---|--:|---|--:|--:|");
        Self { only }
    }

    pub fn includes(&self, work: &str) -> bool {
        work.contains(&self.only)
    }

    /// The two take turns, so that both meet the same machine, and each one's best round counts.
    /// `len` is the size of the input.
    pub fn run(
        &self,
        (work, mut ours): (&str, impl FnMut() -> Result<()>),
        (peer, mut theirs): (&str, impl FnMut() -> Result<()>),
        len: usize,
    ) -> Result<()> {
        if !self.includes(work) {
            return Ok(());
        }
        let (start, mut rounds, mut best) = (Instant::now(), 0, [Duration::MAX; 2]);
        while rounds < ROUNDS || start.elapsed() < DURATION {
            best = [
                best[0].min(time(&mut ours)?),
                best[1].min(time(&mut theirs)?),
            ];
            rounds += 1;
        }
        let [ours, theirs] = best.map(|time| len as f64 / 1e6 / time.as_secs_f64());
        println!(
            "| {work} | {ours:.0} | {peer} | {theirs:.0} | {:.2}x |",
            ours / theirs
        );
        Ok(())
    }
}

fn time(job: &mut impl FnMut() -> Result<()>) -> Result<Duration> {
    let start = Instant::now();
    job().map(|()| start.elapsed())
}
