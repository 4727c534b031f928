//! Writes a public static for each charset, the list of them all, and the map of their labels.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

use super::super::{
    compile::{Codec, CompiledCharset},
    layout::label_key,
    model::{Charset, Mappings, Substitute, Trema},
};
use super::{
    statics::Statics,
    tables::{self, TableStatics},
    tokens::{option, perfect_hash, variant},
};

/// The source of the charsets. Their tables go into `table_statics`, which is for the other
/// generated file; this one reaches them as `tables::TABLE_0` and so on.
pub fn charsets(
    mappings: &Mappings,
    compiled: &[CompiledCharset<'_>],
    table_statics: &mut TableStatics,
) -> TokenStream {
    let mut plain_statics = Statics::new("PLAIN");
    let mut definitions = Vec::new();
    for one in compiled {
        let codec = codec(one, table_statics);
        definitions.push(definition(one, codec, &mut plain_statics));
    }
    let names = mappings.charsets.iter().map(static_name);
    let labels = labels(&mappings.charsets);
    let (plain_definitions, _) = plain_statics.finish();
    quote! {
        pub(crate) mod charsets {
            use super::*;
            #(#definitions)*
        }
        pub(crate) static ALL: &[&Charset] = &[#(&charsets::#names),*];
        pub(crate) static LABELS: phf::Map<&str, &Charset> = #labels;
        #plain_definitions
    }
}

/// `MARC_8` for the label `marc-8`.
fn static_name(charset: &Charset) -> Ident {
    format_ident!("{}", charset.label.to_uppercase().replace('-', "_"))
}

fn labels(charsets: &[Charset]) -> TokenStream {
    let mut entries = Vec::new();
    for charset in charsets {
        let name = static_name(charset);
        for label in charset.labels() {
            let key: String = label_key(label).map(char::from).collect();
            entries.push((key, quote!(&charsets::#name)));
        }
    }
    perfect_hash(entries)
}

fn definition(
    compiled: &CompiledCharset<'_>,
    codec: TokenStream,
    plain_statics: &mut Statics,
) -> TokenStream {
    let charset = compiled.charset;
    let name = static_name(charset);
    let label = &charset.label;
    let aliases = &charset.aliases.names;
    let description = &charset.description;
    let source = &charset.source;
    let read_plain = plain(&compiled.plain.read, plain_statics);
    let write_plain = plain(&compiled.plain.write, plain_statics);
    let mark_order = variant(charset.mark_order);
    let double_marks = variant(charset.double_marks);
    let trema = trema(charset.trema);
    let replacement = charset.replacement;
    let non_sort_sign = option(charset.non_sort_sign);
    let substitutes = compiled.substitutes.iter().copied().map(substitute);
    let lineage = &charset.lineage;
    let doc = format!("`{label}`: {description}.");
    quote! {
        #[doc = #doc]
        pub static #name: Charset = Charset {
            name: #label,
            aliases: &[#(#aliases),*],
            description: #description,
            source: #source,
            codec: #codec,
            read_plain: &#read_plain,
            write_plain: &#write_plain,
            mark_order: MarkOrder::#mark_order,
            double_marks: Some(DoubleMarks::#double_marks),
            trema: #trema,
            replacement: #replacement,
            non_sort_sign: #non_sort_sign,
            substitutes: &[#(#substitutes),*],
            lineage: &[#(#lineage),*],
            is_loaded: false,
            subset: None,
            full_decoding: full_decoding(#codec, &#read_plain),
            unicode_encoding: None,
        };
    }
}

fn codec(compiled: &CompiledCharset<'_>, statics: &mut TableStatics) -> TokenStream {
    match &compiled.codec {
        Codec::Bytes(own) => {
            let name = tables::tables(compiled.charset, own, statics);
            quote!(Codec::Bytes(&tables::#name))
        }
        Codec::Numbered(own) => {
            let name = tables::tables(compiled.charset, own, statics);
            quote!(Codec::Numbered(&tables::#name))
        }
        Codec::Listed => quote!(Codec::Listed(&tables::PROTYPES)),
    }
}

fn plain(table: &[u8; 256], statics: &mut Statics) -> Ident {
    let bytes = Literal::byte_string(table);
    statics.define(quote!(Plain), quote!(Plain::new(*#bytes)))
}

/// The library's `Trema` is an option for users, who cannot choose `Merged`. That one is `None`.
fn trema(trema: Trema) -> TokenStream {
    if trema == Trema::Merged {
        return quote!(None);
    }
    let name = variant(trema);
    quote!(Some(Trema::#name))
}

fn substitute(row: &Substitute) -> TokenStream {
    let ch = row.ch;
    let text = &row.text;
    let sources = &row.sources.names;
    let fixes = row.fixes;
    quote!(Substitute { ch: #ch, text: #text, sources: &[#(#sources),*], fixes: #fixes })
}
