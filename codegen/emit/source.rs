//! Puts the two generated files together.

use quote::quote;

use super::super::{compile::CompiledCharset, model::Mappings, unicode};
use super::{charsets, rules, statics::Statics};

/// The generated Rust, in two parts so that the tables need not know what a charset is.
#[derive(Debug, PartialEq, Eq)]
pub struct Source {
    /// The arrays and the rules, for `src/tables/generated.rs`.
    pub tables: String,
    /// The `Charset` statics and their labels, for `src/charset/generated.rs`.
    pub charsets: String,
}

pub fn source(mappings: &Mappings, compiled: &[CompiledCharset<'_>]) -> Source {
    let mut tables = Statics::new("TABLE");
    let charsets = charsets::charsets(mappings, compiled, &mut tables);
    let stability = tables.sparse_array(&unicode::stability_table());
    let rules = rules::rules(mappings);
    let definitions = tables.into_definitions();
    let tables = quote! {
        pub(crate) static STABILITY: Paged = #stability;
        #rules
        #definitions
    };
    Source {
        tables: tables.to_string(),
        charsets: charsets.to_string(),
    }
}
