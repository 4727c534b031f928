//! Puts the generated files together.

use quote::quote;

use super::super::{
    compile::{CompiledCharset, Paged},
    layout::stability::PAGE_LEN,
    model::Mappings,
    unicode,
};
use super::{
    canonical, charsets, rules,
    statics::{ArrayFile, Statics},
    tables::TableStatics,
};

/// The generated Rust, in parts so that the tables need not know what a charset is.
#[derive(Debug)]
pub struct Source {
    /// The arrays and the rules, for `src/tables/generated.rs`.
    pub tables: String,
    /// The `Charset` statics and their labels, for `src/charset/generated.rs`.
    pub charsets: String,
    /// The file and line of each row, which `tables` refers to.
    pub origins: String,
    /// The numbers that `tables` includes.
    pub table_files: Vec<ArrayFile>,
    /// The numbers that `origins` includes.
    pub origin_files: Vec<ArrayFile>,
}

/// Two sources are equal if they convert alike, wherever their rows stand.
impl PartialEq for Source {
    fn eq(&self, other: &Self) -> bool {
        self.tables == other.tables
            && self.charsets == other.charsets
            && self.table_files == other.table_files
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
    let stability = tables.paged(&Paged::<PAGE_LEN>::new(&unicode::stability_table()));
    let canonical = canonical::tables();
    let rules = rules::rules(mappings);
    let (definitions, table_files) = tables.finish();
    let (origins, origin_files) = origins.finish();
    let tables = quote! {
        pub(crate) static STABILITY: Paged<{ stability::PAGE_LEN }> = #stability;
        #canonical
        #rules
        #definitions
    };
    Source {
        tables: tables.to_string(),
        charsets: charsets.to_string(),
        origins: origins.to_string(),
        table_files,
        origin_files,
    }
}
