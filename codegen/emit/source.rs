//! Puts the generated files together.

use quote::quote;

use super::super::{compile::CompiledCharset, model::Mappings, unicode};
use super::{canonical, charsets, rules, statics::Statics, tables::TableStatics};

/// The generated Rust, in parts so that the tables need not know what a charset is.
#[derive(Debug)]
pub struct Source {
    /// The arrays and the rules, for `src/tables/generated.rs`.
    pub tables: String,
    /// The `Charset` statics and their labels, for `src/charset/generated.rs`.
    pub charsets: String,
    /// The file and line of each row, which `tables` refers to.
    pub origins: String,
}

/// Two sources are equal if they convert alike, wherever their rows stand.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.tables == other.tables && self.charsets == other.charsets
    }
}

pub fn source(mappings: &Mappings, compiled: &[CompiledCharset<'_>]) -> Source {
    let mut statics = TableStatics {
        tables: Statics::new("TABLE"),
        origins: Statics::new("ORIGINS"),
    };
    let charsets = charsets::charsets(mappings, compiled, &mut statics);
    let TableStatics {
        mut tables,
        origins,
    } = statics;
    let stability = tables.sparse_array(&unicode::stability_table());
    let canonical = canonical::tables();
    let rules = rules::rules(mappings);
    let definitions = tables.into_definitions();
    let tables = quote! {
        pub(crate) static STABILITY: Paged = #stability;
        #canonical
        #rules
        #definitions
    };
    Source {
        tables: tables.to_string(),
        charsets: charsets.to_string(),
        origins: origins.into_definitions().to_string(),
    }
}
