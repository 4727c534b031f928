//! Writes a charset's `Tables`, with its graphic sets and rows.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::super::{
    compile::{Rows, Set, SetCodes, Tables},
    model::{Charset, ShortEscape, SpacingAccent},
};
use super::{
    statics::Statics,
    tokens::{option, variant},
};

/// Where the rows stand is kept apart, since it changes with every line that a file gains.
pub struct TableStatics {
    pub tables: Statics,
    pub origins: Statics,
}

/// Defines the static that holds a charset's tables, and returns its name.
pub fn tables(charset: &Charset, tables: &Tables<'_>, all: &mut TableStatics) -> Ident {
    let sets: Vec<TokenStream> = tables.sets.iter().map(|one| set(one, all)).collect();
    let rows = rows(&tables.rows, all);
    let statics = &mut all.tables;
    let cells = statics.array(&tables.cells);
    let pair_rows = statics.array(&tables.pairs.rows);
    let columns = statics.array(&tables.pairs.columns);
    let pair_units = statics.array(&tables.pairs.units);
    let reverse = statics.paged(&tables.reverse);
    let direct = statics.paged(&tables.direct);
    let trema = option(tables.trema);
    let finals = statics.array(&tables.finals);
    let shifts = charset.shifts;
    let seven_bit = charset.seven_bit;
    let references = charset.references;
    let brace_codes = charset.brace_codes;
    let at_escapes = at_escapes(charset);
    let trailing = tables.trailing;
    let unstable = &tables.unstable;
    let protypes = protypes_on_request(charset);
    let value = quote! {
        Tables {
            cells: #cells,
            pairs: Pairs { rows: #pair_rows, columns: #columns, units: #pair_units },
            reverse: #reverse,
            direct: #direct,
            trema: #trema,
            sets: &[#(#sets),*],
            finals: #finals,
            has_locking_shifts: #shifts,
            seven_bit: #seven_bit,
            references: #references,
            brace_codes: #brace_codes,
            at_escapes: #at_escapes,
            trailing: #trailing,
            unstable: &[#(#unstable),*],
            protypes: #protypes,
            rows: #rows,
        }
    };
    statics.define(quote!(Tables), value)
}

fn protypes_on_request(charset: &Charset) -> TokenStream {
    let only_allowed = charset.has_set("zdb");
    let value = quote!(OnRequest { protypes: &PROTYPES, only_allowed: #only_allowed });
    option(charset.has_set("pica").then_some(value))
}

fn set(set: &Set<'_>, all: &mut TableStatics) -> TokenStream {
    let codes: &SetCodes = &set.codes;
    let rows = rows(&codes.rows, all);
    let statics = &mut all.tables;
    let name = &set.escape.name;
    let final_bytes = Literal::byte_string(&set.escape.final_bytes);
    let slot = variant(set.escape.into);
    let wide = codes.wide;
    let unimarc_code = set.escape.unimarc_code;
    let cells = statics.paged(&codes.cells);
    let units = statics.array(&set.units);
    let reverse = statics.paged(&codes.reverse);
    quote! {
        Set {
            name: #name,
            final_bytes: #final_bytes,
            slot: Slot::#slot,
            wide: #wide,
            unimarc_code: #unimarc_code,
            cells: #cells,
            units: #units,
            reverse: #reverse,
            rows: #rows,
        }
    }
}

fn rows(rows: &Rows, statics: &mut TableStatics) -> TokenStream {
    let entries = statics.tables.array(&rows.entries);
    let words = &rows.words;
    let words = statics.tables.define(quote!(&str), quote!(#words));
    let files = &rows.files;
    let packed = statics.origins.array(&rows.origins);
    let origins = quote!(Origins { files: &[#(#files),*], packed: #packed });
    let origins = statics.origins.define(quote!(Origins), origins);
    quote!(Rows { entries: #entries, words: #words, origins: &#origins })
}

fn at_escapes(charset: &Charset) -> TokenStream {
    if !charset.has_at_escapes() {
        return quote!(None);
    }
    let escape =
        |ShortEscape { byte, ch }: &_| quote!(super::mapping::ShortEscape { byte: #byte, ch: #ch });
    let accent = |SpacingAccent { ch, mark }: &_| quote!(super::mapping::SpacingAccent { ch: #ch, mark: #mark });
    let short = charset.at_escapes.iter().map(escape);
    let accents = charset.spacing_accents.iter().map(accent);
    quote!(Some(&super::mapping::AtEscapes { short: &[#(#short),*], accents: &[#(#accents),*] }))
}
