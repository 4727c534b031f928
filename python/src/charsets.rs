//! The native half of `bibcodec.charsets`.

use bibcodec::Charset;
use pyo3::prelude::*;

type Description = (
    &'static str,
    &'static str,
    Vec<&'static str>,
    Option<&'static str>,
);

/// The label, the description, the aliases and the source of each.
#[pyfunction]
pub fn charsets() -> Vec<Description> {
    let describe = |charset: &'static Charset| {
        let aliases = charset.aliases().to_vec();
        (
            charset.name(),
            charset.description(),
            aliases,
            charset.source(),
        )
    };
    Charset::all().map(describe).collect()
}
