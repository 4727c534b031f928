//! Writes a charset's `Tables`, with its graphic sets and rows.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::super::{
    compile::{Row, Rows, Set, Tables},
    model::{Charset, ShortEscape, SpacingAccent},
};
use super::{
    statics::Statics,
    tokens::{option, variant},
};

/// Defines the static that holds a charset's tables, and returns its name.
pub fn tables(charset: &Charset, tables: &Tables<'_>, statics: &mut Statics) -> Ident {
    let cells = statics.array(&tables.cells);
    let pair_rows = statics.array(&tables.pairs.rows);
    let pair_units = statics.array(&tables.pairs.units);
    let reverse = statics.paged(&tables.reverse);
    let direct = statics.paged(&tables.direct);
    let trema = option(tables.trema);
    let sets: Vec<TokenStream> = tables.sets.iter().map(|one| set(one, statics)).collect();
    let finals = statics.array(&tables.finals);
    let shifts = charset.shifts;
    let seven_bit = charset.seven_bit;
    let references = charset.references;
    let at_escapes = at_escapes(charset);
    let trailing = tables.trailing;
    let rows = rows(&tables.rows, statics);
    let value = quote! {
        Tables {
            cells: #cells,
            pairs: Pairs { rows: #pair_rows, units: #pair_units },
            reverse: #reverse,
            direct: #direct,
            trema: #trema,
            sets: &[#(#sets),*],
            finals: #finals,
            has_locking_shifts: #shifts,
            seven_bit: #seven_bit,
            references: #references,
            at_escapes: #at_escapes,
            trailing: #trailing,
            rows: #rows,
        }
    };
    statics.define(quote!(Tables), value)
}

fn set(set: &Set<'_>, statics: &mut Statics) -> TokenStream {
    let name = &set.escape.name;
    let final_bytes = Literal::byte_string(&set.escape.final_bytes);
    let slot = variant(set.escape.into);
    let wide = set.wide;
    let unimarc_code = set.escape.unimarc_code;
    let cells = statics.paged(&set.cells);
    let units = statics.array(&set.units);
    let reverse = statics.paged(&set.reverse);
    let rows = rows(&set.rows, statics);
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

fn rows(rows: &Rows, statics: &mut Statics) -> TokenStream {
    let len = rows.rows.len();
    let values = rows.rows.iter().map(row);
    let array = statics.define(quote!([Row; #len]), quote!([#(#values),*]));
    let words = &rows.words;
    quote!(Rows { rows: &#array, words: #words })
}

fn row(row: &Row) -> TokenStream {
    let code = row.code;
    let ch = row.ch;
    let has_joiner = row.has_joiner;
    let is_mark = row.is_mark;
    let direction = variant(row.direction);
    let basis = variant(row.basis);
    let words_start = row.words_start;
    quote! {
        Row {
            code: #code,
            ch: #ch,
            has_joiner: #has_joiner,
            is_mark: #is_mark,
            direction: Direction::#direction,
            basis: Basis::#basis,
            words_start: #words_start,
        }
    }
}

fn at_escapes(charset: &Charset) -> TokenStream {
    if !charset.has_at_escapes() {
        return quote!(None);
    }
    let escape = |ShortEscape { byte, ch }: &_| quote!(super::at_escapes::ShortEscape { byte: #byte, ch: #ch });
    let accent = |SpacingAccent { ch, mark }: &_| quote!(super::at_escapes::SpacingAccent { ch: #ch, mark: #mark });
    let short = charset.at_escapes.iter().map(escape);
    let accents = charset.spacing_accents.iter().map(accent);
    quote!(Some(&super::at_escapes::AtEscapes { short: &[#(#short),*], accents: &[#(#accents),*] }))
}
