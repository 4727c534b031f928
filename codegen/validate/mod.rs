//! Step 3: puts each charset together from its sets, and finds the faults that show only between
//! rows, such as a code that is given twice.

mod charsets;
mod escapes;
mod overlay;
mod rules;
mod sizes;
mod slips;
mod unique;

pub use charsets::{ResolvedCharset, charsets};
pub use escapes::GraphicSet;
pub use rules::rules;
pub use sizes::{sizes, table_sizes};
pub use slips::{IsWhatwgLabel, slips};
pub use unique::Unique;
