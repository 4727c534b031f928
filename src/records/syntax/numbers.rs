//! Hands out the numbers of Aleph's records, and none of them twice.

use alloc::collections::BTreeMap;

/// The first number with ten digits.
const LIMIT: u32 = 1_000_000_000;

/// Beyond this many runs, the numbers between two count as taken too. It keeps memory flat.
const MAX_RUNS: usize = 400_000;

#[derive(Default)]
pub(crate) struct Numbers {
    /// The first and the last of each run of numbers that are taken.
    runs: BTreeMap<u32, u32>,
    /// How far the running number has come.
    count: u32,
}

impl Numbers {
    /// The `wanted` number if it is free, or else a running one.
    pub fn take(&mut self, wanted: Option<u32>) -> u32 {
        self.count = self.count.saturating_add(1);
        let number = match wanted.filter(|&wanted| self.end_of_run_with(wanted).is_none()) {
            Some(wanted) => wanted,
            None => {
                while let Some(last) = self
                    .end_of_run_with(self.count)
                    .filter(|&last| last < LIMIT)
                {
                    self.count = last + 1;
                }
                self.count % LIMIT
            }
        };
        let is_full = self.runs.len() >= MAX_RUNS;
        match self.runs.range_mut(..=number).next_back() {
            Some((_, last)) if is_full || *last + 1 >= number => *last = number.max(*last),
            None if is_full => {
                let lowest = self.runs.pop_first().map_or(number, |(_, last)| last);
                self.runs.insert(number, lowest);
            }
            _ => drop(self.runs.insert(number, number)),
        }
        number
    }

    fn end_of_run_with(&self, number: u32) -> Option<u32> {
        let (_, &last) = self.runs.range(..=number).next_back()?;
        (number <= last).then_some(last)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_is_taken_gives_way_to_a_running_one() {
        let mut numbers = Numbers::default();
        let wanted = [Some(3), None, None, Some(9), Some(3), Some(2), Some(1)];
        assert_eq!(
            wanted.map(|wanted| numbers.take(wanted)),
            [3, 2, 4, 9, 6, 7, 1]
        );
    }
}
