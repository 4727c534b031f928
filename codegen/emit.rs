//! Writes all generated Rust. Each array is a static of its own, so that a program links only
//! those of the charsets that it names.

use std::collections::{BTreeMap, HashMap};
use std::{fmt::Debug, hash::Hash};

use phf_shared::{FmtConst, PhfHash};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::{
    compile, layout,
    model::*,
    unicode,
    validate::{GraphicSet, ResolvedCharset},
};

pub fn source(mappings: &Mappings, charsets: &[ResolvedCharset<'_>]) -> String {
    let mut statics = Statics::default();
    let definitions: Vec<TokenStream> = charsets
        .iter()
        .map(|charset| statics.charset(mappings, charset))
        .collect();
    let names: Vec<Ident> = mappings.charsets.iter().map(static_name).collect();
    let labels = perfect_hash(mappings.charsets.iter().flat_map(|charset| {
        let name = static_name(charset);
        let labels = [&charset.label].into_iter().chain(&charset.aliases.names);
        labels.map(move |label| {
            (
                layout::label_key(label).map(char::from).collect::<String>(),
                quote!(&charsets::#name),
            )
        })
    }));
    let stability = statics.paged(&unicode::stability_table());
    let mut by_character = |value: fn(&Rarity) -> u32| {
        statics.paged(
            &mappings
                .rarities
                .iter()
                .map(|rarity| (rarity.ch as u32, value(rarity)))
                .collect(),
        )
    };
    let rarity = by_character(|rarity| rarity.bits.into());
    let (before, after) = (
        by_character(|rarity| rarity.neighbours[0]),
        by_character(|rarity| rarity.neighbours[1]),
    );
    let rules = rules(mappings);
    let items = statics.items;
    let source = quote! {
        pub(crate) mod charsets {
            use super::*;
            #(#definitions)*
        }
        pub(crate) static ALL: &[&Charset] = &[#(&charsets::#names),*];
        pub(crate) static LABELS: phf::Map<&str, &Charset> = #labels;
        pub(crate) static STABILITY: Paged = #stability;
        pub(crate) static RARITY: Paged = #rarity;
        pub(crate) static NEIGHBOURS: [Paged; 2] = [#before, #after];
        #rules
        #(#items)*
    };
    source.to_string()
}

fn rules(mappings: &Mappings) -> TokenStream {
    let common = mappings
        .substitutes
        .iter()
        .filter(|substitute| substitute.target.names.is_empty());
    let common =
        perfect_hash(common.map(|substitute| (substitute.ch, substitute.text.to_token_stream())));
    let protypes = mappings.protypes.iter().map(|Protype { protype, text, direction, basis, zdb, name, note, .. }| {
        let (direction, basis, zdb) = (variant(direction), variant(basis), variant(zdb));
        quote!(Protype { protype: #protype, text: #text, direction: Direction::#direction, basis: Basis::#basis, zdb: Use::#zdb, name: #name, note: #note })
    });
    let numbered = || {
        mappings
            .protypes
            .iter()
            .enumerate()
            .map(|(index, protype)| (protype, (index as u16).to_token_stream()))
    };
    let read = perfect_hash(numbered().map(|(protype, index)| (protype.protype.as_str(), index)));
    let written = numbered().filter(|(protype, _)| protype.direction != Direction::Decode);
    let written = perfect_hash(
        written.filter_map(|(protype, index)| Some((protype.text.chars().next()?, index))),
    );
    let positions = perfect_hash(mappings.positions.iter().map(|Position { number, code, keyboard, index, zdb_index, .. }| {
        let zdb_index = if zdb_index.is_empty() { index } else { zdb_index };
        (*code as u8, quote!(Position { number: #number, code: #code as u8, keyboard: #keyboard, index: #index, zdb_index: #zdb_index }))
    }));
    quote! {
        pub(crate) static COMMON_SUBSTITUTES: phf::Map<char, &str> = #common;
        pub(crate) static PROTYPES: Protypes = Protypes { rows: &[#(#protypes),*], read: #read, written: #written };
        pub(crate) static POSITIONS: phf::Map<u8, Position> = #positions;
    }
}

/// The arrays emitted so far. Charsets that come to the same array share it.
#[derive(Default)]
struct Statics {
    items: Vec<TokenStream>,
    known: HashMap<String, Ident>,
}

impl Statics {
    fn add(&mut self, kind: TokenStream, value: TokenStream) -> TokenStream {
        let name = self
            .known
            .entry(format!("{kind}{value}"))
            .or_insert_with(|| {
                let name = format_ident!("TABLE_{}", self.items.len());
                self.items.push(quote!(static #name: #kind = #value;));
                name
            });
        quote!(&#name)
    }

    fn array<T: Copy + Into<u32>>(&mut self, values: &[T]) -> TokenStream {
        let (kind, len) = (
            format_ident!("{}", std::any::type_name::<T>()),
            values.len(),
        );
        let values = values
            .iter()
            .map(|&value| Literal::u32_unsuffixed(value.into()));
        self.add(quote!([#kind; #len]), quote!([#(#values),*]))
    }

    fn paged(&mut self, entries: &BTreeMap<u32, u32>) -> TokenStream {
        let (index, values) = compile::paged(entries);
        let (index, values) = (self.array(&index), self.array(&values));
        quote!(Paged { index: #index, values: #values })
    }

    /// Rows hold offsets into one string, not pointers, so the loader has nothing to relocate.
    fn rows(&mut self, codes: &[Code]) -> TokenStream {
        let (mut strings, mut known) = (String::new(), HashMap::new());
        let mut intern = |text: String| {
            *known.entry(text).or_insert_with_key(|text| {
                strings.push_str(text);
                (strings.len() - text.len()) as u32
            })
        };
        let rows: Vec<TokenStream> = codes
            .iter()
            .map(|code| {
                let (value, ch, joiner, mark) =
                    (code.code, code.ch(), code.text.chars().count() > 1, code.kind != Kind::Char);
                let words = intern(format!("{}\n{}\n", code.name, code.note));
                let (direction, basis) = (variant(&code.direction), variant(&code.basis));
                quote!(Row(#value, #ch, #joiner, #mark, Direction::#direction, Basis::#basis, #words))
            })
            .collect();
        let len = rows.len();
        let rows = self.add(quote!([Row; #len]), quote!([#(#rows),*]));
        quote!(Rows { rows: #rows, words: #strings })
    }

    fn set(
        &mut self,
        resolved: &ResolvedCharset<'_>,
        escape: &Escape,
        codes: &[Code],
    ) -> TokenStream {
        let charset = resolved.charset;
        let wide = codes.iter().any(|code| code.code > 0xFF);
        let key = |code: u32| layout::wide_key([(code >> 16) as u8, (code >> 8) as u8, code as u8]);
        let cells = compile::cells(charset, codes)
            .into_iter()
            .map(|(code, cell)| (key(code), cell))
            .collect();
        let units = self.array(&compile::units(
            &cells,
            &compile::cells(charset, &resolved.codes),
        ));
        let cells = self.paged(&cells);
        let reverse = self.paged(&compile::reverse(charset, codes));
        let rows = self.rows(codes);
        let Escape {
            name, unimarc_code, ..
        } = escape;
        let (final_bytes, slot) = (
            Literal::byte_string(&escape.final_bytes),
            variant(&escape.into),
        );
        quote!(Set { name: #name, final_bytes: #final_bytes, slot: Slot::#slot, wide: #wide, unimarc_code: #unimarc_code, cells: #cells, units: #units, reverse: #reverse, rows: #rows })
    }

    fn tables(&mut self, resolved: &ResolvedCharset<'_>) -> TokenStream {
        let ResolvedCharset {
            charset,
            codes,
            sets,
        } = resolved;
        let cells = compile::cells(charset, codes);
        let (pair_rows, pairs) = compile::pairs(&cells);
        let (pair_rows, pairs) = (self.array(&pair_rows), self.array(&pairs));
        let cells = self.array(
            &(0..256)
                .map(|byte| cells.get(&byte).copied().unwrap_or(0))
                .collect::<Vec<u32>>(),
        );
        let (reverse, direct) = (
            self.paged(&compile::reverse(charset, codes)),
            self.paged(&compile::direct(resolved)),
        );
        let trema = option(compile::trema(codes));
        let mut finals = [0u8; 256];
        for (index, GraphicSet { escape, .. }) in sets.iter().enumerate() {
            for bytes in [&escape.final_bytes, &escape.also_read] {
                if let Some(key) = layout::final_key(bytes) {
                    finals[usize::from(key)] = index as u8 + 1;
                }
            }
        }
        let finals = self.array(&finals);
        let all_codes = || codes.iter().chain(sets.iter().flat_map(|set| &set.codes));
        let trailing = charset.references
            || all_codes().any(|code| {
                code.kind == Kind::Char
                    && unicode::stability(code.ch()) == layout::stability::ATTACHES
            });
        let sets: Vec<TokenStream> = sets
            .iter()
            .map(|GraphicSet { escape, codes }| self.set(resolved, escape, codes))
            .collect();
        let rows = self.rows(codes);
        let Charset {
            shifts,
            seven_bit,
            references,
            ..
        } = charset;
        let tables = quote!(Tables {
            cells: #cells, pairs: Pairs { rows: #pair_rows, units: #pairs }, reverse: #reverse, direct: #direct, trema: #trema,
            sets: &[#(#sets),*], finals: #finals, shifts: #shifts, seven_bit: #seven_bit, references: #references,
            trailing: #trailing, rows: #rows,
        });
        self.add(quote!(Tables), tables)
    }

    fn charset(&mut self, mappings: &Mappings, resolved: &ResolvedCharset<'_>) -> TokenStream {
        let charset = resolved.charset;
        let codec = match charset.protypes {
            Some(Protypes::Listed) => quote!(Codec::Listed(&PROTYPES)),
            protypes => {
                let (kind, tables) = (
                    if protypes.is_some() {
                        quote!(Numbered)
                    } else {
                        quote!(Bytes)
                    },
                    self.tables(resolved),
                );
                quote!(Codec::#kind(#tables))
            }
        };
        let [read_plain, write_plain] = compile::plain(resolved).map(|table| {
            let table = Literal::byte_string(&table);
            self.add(quote!(Plain), quote!(Plain::new(*#table)))
        });
        let own = mappings
            .substitutes
            .iter()
            .filter(|substitute| substitute.target.names.contains(&charset.label));
        let substitutes = own.map(
            |Substitute {
                 ch,
                 text,
                 sources: Names { names, .. },
                 fixes,
                 ..
             }| {
                quote!(Substitute { ch: #ch, text: #text, sources: &[#(#names),*], fixes: #fixes })
            },
        );
        let Charset {
            label,
            aliases: Names { names: aliases, .. },
            replacement,
            description,
            source,
            ..
        } = charset;
        let (mark_order, double_marks) =
            (variant(&charset.mark_order), variant(&charset.double_marks));
        let trema = option(
            (charset.trema != Trema::Merged)
                .then(|| variant(&charset.trema))
                .map(|trema| quote!(Trema::#trema)),
        );
        let (name, non_sort_sign) = (static_name(charset), option(charset.non_sort_sign));
        let doc = format!("`{label}`: {description}.");
        quote! {
            #[doc = #doc]
            pub static #name: Charset = Charset {
                name: #label, aliases: &[#(#aliases),*], description: #description, source: #source,
                codec: #codec, read_plain: #read_plain, write_plain: #write_plain,
                mark_order: MarkOrder::#mark_order, double_marks: Some(DoubleMarks::#double_marks), trema: #trema,
                replacement: #replacement, non_sort_sign: #non_sort_sign, substitutes: &[#(#substitutes),*],
            };
        }
    }
}

fn static_name(charset: &Charset) -> Ident {
    format_ident!("{}", charset.label.to_uppercase().replace('-', "_"))
}

/// The runtime's enums name their variants as the model's do.
fn variant(value: &impl Debug) -> Ident {
    format_ident!("{}", format!("{value:?}"))
}

fn option(value: Option<impl ToTokens>) -> TokenStream {
    value.map_or(quote!(None), |value| quote!(Some(#value)))
}

fn perfect_hash<K: Hash + Eq + PhfHash + FmtConst>(
    entries: impl Iterator<Item = (K, TokenStream)>,
) -> TokenStream {
    let mut map = phf_codegen::Map::new();
    for (key, value) in entries {
        map.entry(key, value.to_string());
    }
    map.build()
        .to_string()
        .parse()
        .expect("phf_codegen writes Rust")
}
