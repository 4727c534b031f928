//! How far a check got.

/// Some checks do not apply to every input, such as one that is rightly refused. A test on random
/// input counts how often they did, or it would also pass if all its input were refused.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Checked {
    Fully,
    /// The comparison at the heart of the check was left out.
    Partly,
}

impl Checked {
    /// 1 for a full check, to be added up.
    pub fn count(self) -> usize {
        usize::from(self == Self::Fully)
    }
}
