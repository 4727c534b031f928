//! Numbered statics. Each array is a static of its own, so that a program links only those of the
//! charsets that it names.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::super::compile::Paged;

/// The statics defined so far. Equal values share one, also across charsets.
pub struct Statics {
    prefix: &'static str,
    definitions: Vec<TokenStream>,
    names_by_source: HashMap<String, Ident>,
}

impl Statics {
    /// With the prefix `TABLE`, the statics are `TABLE_0`, `TABLE_1` and so on.
    pub fn new(prefix: &'static str) -> Self {
        Self {
            prefix,
            definitions: Vec::new(),
            names_by_source: HashMap::new(),
        }
    }

    /// Defines a static unless an equal one exists, and returns its name.
    pub fn define(&mut self, rust_type: TokenStream, value: TokenStream) -> Ident {
        let source = format!("{rust_type}{value}");
        let name = self.names_by_source.entry(source).or_insert_with(|| {
            let name = format_ident!("{}_{}", self.prefix, self.definitions.len());
            let definition = quote!(pub(crate) static #name: #rust_type = #value;);
            self.definitions.push(definition);
            name
        });
        name.clone()
    }

    /// Defines an array of `u8`, `u16` or `u32`, and returns a reference to it.
    pub fn array<T: Copy + Into<u32>>(&mut self, values: &[T]) -> TokenStream {
        let element_type = format_ident!("{}", std::any::type_name::<T>());
        let len = values.len();
        let literals = values
            .iter()
            .map(|&value| Literal::u32_unsuffixed(value.into()));
        let name = self.define(quote!([#element_type; #len]), quote!([#(#literals),*]));
        quote!(&#name)
    }

    /// Defines the two arrays of `paged`, and returns the `Paged` that refers to them.
    pub fn paged(&mut self, paged: &Paged) -> TokenStream {
        let index = self.array(&paged.index);
        let values = self.array(&paged.values);
        quote!(Paged { index: #index, values: #values })
    }

    /// Like [`Statics::paged`], for entries that are not in pages yet.
    pub fn sparse_array(&mut self, entries: &BTreeMap<u32, u32>) -> TokenStream {
        self.paged(&Paged::new(entries))
    }

    pub fn into_definitions(self) -> TokenStream {
        self.definitions.into_iter().collect()
    }
}
