//! Numbered statics. Each array is a static of its own, so that a program links only those of the
//! charsets that it names.

use std::collections::{BTreeMap, HashMap};

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::super::compile::Paged;

/// The name and the content of a file that the generated Rust includes.
pub type ArrayFile = (String, Vec<u8>);

/// The statics defined so far. Equal values share one, also across charsets.
pub struct Statics {
    prefix: &'static str,
    definitions: Vec<TokenStream>,
    names_by_source: HashMap<String, Ident>,
    file_names_by_content: BTreeMap<Vec<u8>, String>,
}

impl Statics {
    /// With the prefix `TABLE`, the statics are `TABLE_0`, `TABLE_1` and so on.
    pub fn new(prefix: &'static str) -> Self {
        Self {
            prefix,
            definitions: Vec::new(),
            names_by_source: HashMap::new(),
            file_names_by_content: BTreeMap::new(),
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

    /// Defines an array of `u8`, `u16` or `u32`, and returns a reference to it. Its numbers go into
    /// a file, as `src/tables/embedded.rs` reads them.
    pub fn array<T: Copy + Into<u32>>(&mut self, values: &[T]) -> TokenStream {
        let mut content = Vec::with_capacity(size_of_val(values));
        for &value in values {
            content.extend_from_slice(&value.into().to_le_bytes()[..size_of::<T>()]);
        }
        let files = &mut self.file_names_by_content;
        let new_name = format!("{}-{}.bin", self.prefix.to_lowercase(), files.len());
        let file_name = files.entry(content).or_insert(new_name);
        let element_type = format_ident!("{}", std::any::type_name::<T>());
        let read = format_ident!("{element_type}_array");
        let value = quote!(#read(include_bytes!(concat!(env!("OUT_DIR"), "/", #file_name))));
        let len = values.len();
        let name = self.define(quote!([#element_type; #len]), value);
        quote!(&#name)
    }

    /// Defines the two arrays of `paged`, and returns the `Paged` that refers to them.
    pub fn paged<const PAGE_LEN: usize>(&mut self, paged: &Paged<PAGE_LEN>) -> TokenStream {
        let index = self.array(&paged.index);
        let values = self.array(&paged.values);
        quote!(Paged { index: #index, values: #values })
    }

    /// The definitions, and the files that they include.
    pub fn finish(self) -> (TokenStream, Vec<ArrayFile>) {
        let files = self.file_names_by_content.into_iter();
        let files = files.map(|(content, name)| (name, content)).collect();
        (self.definitions.into_iter().collect(), files)
    }
}
