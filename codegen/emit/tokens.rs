//! Rust expressions for the values that `quote!` cannot write by itself.

use std::{fmt::Debug, hash::Hash};

use phf_shared::{FmtConst, PhfHash};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// The name of an enum's variant. The library's enums name theirs as the generator's do.
pub fn variant(value: impl Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

/// `Some(value)` or `None`.
pub fn option(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(Some(#value)),
        None => quote!(None),
    }
}

/// A `phf::Map` with these keys and values. No key may be given twice.
pub fn perfect_hash<K: Hash + Eq + PhfHash + FmtConst>(
    entries: Vec<(K, TokenStream)>,
) -> TokenStream {
    let mut map = phf_codegen::Map::new();
    for (key, value) in entries {
        map.entry(key, value.to_string());
    }
    let source = map.build().to_string();
    source.parse().expect("phf_codegen writes Rust")
}
