//! Options that a number chooses, so that a seed or a fuzzer's bytes can vary them.

use bibcodec::{
    DoubleMarks, MarkOrder, Ncr, NonSort, Normalize, OnInvalid, OnUnmappable, Options, Trema,
};

const FORMS: &[Normalize] = &[Normalize::Nfd, Normalize::None];
const MARK_ORDERS: &[MarkOrder] = &[MarkOrder::TopDown, MarkOrder::AsStored];
const DOUBLE_MARKS: &[DoubleMarks] = &[DoubleMarks::Halves, DoubleMarks::Joined];
const TREMAS: &[Trema] = &[Trema::Always, Trema::Needed, Trema::Never];
const NON_SORTS: &[NonSort] = &[NonSort::Strip, NonSort::Drop];
/// `Skip` stands twice, since a run that stops early tests little.
const ON_INVALID: &[OnInvalid] = &[OnInvalid::Skip, OnInvalid::Skip, OnInvalid::Stop];
const ON_UNMAPPABLE: &[OnUnmappable] = &[
    OnUnmappable::Substitute,
    OnUnmappable::Ncr,
    OnUnmappable::Replace,
    OnUnmappable::Skip,
    OnUnmappable::Stop,
];

/// Options drawn from the digits of a number. Each is more often its default than not.
pub fn options(seed: u64) -> Options {
    let mut draw = Draw {
        digits: seed,
        options: Options::new(),
    };
    draw.maybe_set(Options::normalize, FORMS);
    draw.maybe_set(Options::mark_order, MARK_ORDERS);
    draw.maybe_set(Options::double_marks, DOUBLE_MARKS);
    draw.maybe_set(Options::trema, TREMAS);
    draw.maybe_set(Options::non_sort, NON_SORTS);
    draw.maybe_set(Options::ncr, &[Ncr::Keep]);
    draw.maybe_set(Options::on_invalid, ON_INVALID);
    draw.maybe_set(Options::on_unmappable, ON_UNMAPPABLE);
    draw.options
}

struct Draw {
    /// What is left of the seed.
    digits: u64,
    options: Options,
}

impl Draw {
    /// Uses up one digit. With two values it is in base 5: 1 and 2 choose a value, and 0, 3 and 4
    /// leave the default.
    fn maybe_set<T: Copy>(&mut self, set: fn(Options, T) -> Options, values: &[T]) {
        let base = 2 * values.len() as u64 + 1;
        let digit = (self.digits % base) as usize;
        self.digits /= base;
        if (1..=values.len()).contains(&digit) {
            self.options = set(self.options, values[digit - 1]);
        }
    }
}
