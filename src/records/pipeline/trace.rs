//! Reports what a writer could not write, at the place where the input has it.
//!
//! Records become XML in UTF-8 first, so a character that the target lacks shows only in the
//! finished output. The writer says which value or markup it is in. A value is then converted once
//! more, straight to the target, which gives the offsets. Markup is searched for in the input.
//!
//! So an offset is that of the whole value if the value has escapes, or if the character stands beyond
//! its first 32 KiB. In markup that is not UTF-8, it is that of the field, or else of the record or of
//! the markup.

use alloc::vec::Vec;
use core::ops::Range;

use memchr::memmem;

use super::{convert::Plan, source::Source, transcode::PIECE};
use crate::{
    Charset, OnUnmappable, Options, Problem,
    records::{
        ledger::{Error, Ledger, Place, TextPosition},
        syntax::{Entry, Site, Unwritten, Within},
        view::{Field, SUBFIELD, Tag},
    },
};

/// Reports the losses of the gap `stored`, which is at `offset` in the file.
#[cold]
pub(super) fn report_of_gap(
    losses: &[Unwritten],
    stored: &[u8],
    offset: u64,
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let mut search = MarkupSearch::new(stored);
    for loss in losses {
        let mut problem = loss.problem.clone();
        if let Some(site) = &loss.site {
            problem.offset = search.offset_of(&problem, site, 0).unwrap_or(0) as u64;
        }
        ledger.report(problem, offset, place_of(loss, Place::default()))?;
    }
    Ok(())
}

/// Reports the losses of a record, whose fields were written as `entries`.
#[cold]
pub(super) fn report_of_record(
    losses: &[Unwritten],
    source: &Source<'_>,
    plan: &Plan<'_>,
    entries: &[Entry],
    ledger: &mut Ledger<'_>,
) -> Result<(), Error> {
    let of_record = source.place();
    let mut tracer = Tracer {
        source,
        plan,
        entries,
        markup: MarkupSearch::new(source.original.stored),
        value: 0..0,
        problems_of_value: Vec::new(),
    };
    for loss in losses {
        let mut problem = loss.problem.clone();
        let mut place = place_of(loss, of_record);
        if let Some(site) = &loss.site {
            tracer.trace(&mut problem, site);
            place.charset = matches!(site.within, Within::Value { .. }).then_some(plan.charset);
        }
        ledger.report(problem, source.origin.offset, place)?;
    }
    Ok(())
}

fn place_of<'a>(loss: &'a Unwritten, outer: Place<'a>) -> Place<'a> {
    let mut place = Place {
        tag: loss.tag.as_ref().map_or(&[], Tag::bytes),
        ..outer
    };
    if let Some(site) = &loss.site {
        place.context = TextPosition {
            text: &site.context,
            position: site.position,
        };
        if let Within::Value { code, .. } = &site.within {
            place.subfield = code;
        }
    }
    place
}

struct Tracer<'a> {
    source: &'a Source<'a>,
    plan: &'a Plan<'a>,
    entries: &'a [Entry],
    markup: MarkupSearch<'a>,
    /// The latest value in the record's view, and those of its problems that no loss has matched.
    value: Range<usize>,
    problems_of_value: Vec<Problem>,
}

impl<'a> Tracer<'a> {
    /// Gives a problem its offset in the record as the file has it. If the character cannot be
    /// found, that is the offset of its value, or else of its field.
    fn trace(&mut self, problem: &mut Problem, site: &Site) {
        let field = site.field.and_then(|index| self.field_as_read(index));
        if let Within::Value {
            code,
            repeat,
            target,
        } = &site.within
            && let Some((_, field)) = field
        {
            let value = self.value_in(field, code, *repeat);
            let mut position = value.as_ref().map_or(field.start, |value| value.start) as u64;
            if let Some(same) = value.and_then(|value| self.take_match(problem, value, target)) {
                position += same.offset;
                problem.len = same.len;
            }
            problem.offset = self.source.locate(position);
            return;
        }
        let field_start = match (field, self.source.original.assembled) {
            (Some((index, _)), Some(assembled)) => assembled.extents[index].stored.start,
            (Some((_, field)), None) => field.start,
            (None, _) => 0,
        };
        let found = self.markup.offset_of(problem, site, field_start);
        problem.offset = found.unwrap_or(field_start) as u64;
    }

    /// The field that was written at `index`, and its own index. A dialect may have left others
    /// out before it, or added some.
    fn field_as_read(&self, index: usize) -> Option<(usize, &'a Field)> {
        let tag = self.entries.get(index)?.tag;
        let earlier = self.entries[..index].iter();
        let repeat = earlier.filter(|entry| entry.tag == tag).count();
        let fields = self.source.record.fields.iter().enumerate();
        fields.filter(|(_, field)| field.tag == tag).nth(repeat)
    }

    fn value_in(&self, field: &Field, code: &[u8], repeat: usize) -> Option<Range<usize>> {
        if code.is_empty() {
            return Some(field.range());
        }
        let data = &self.source.record.bytes[field.range()];
        let mut starts = memchr::memchr_iter(SUBFIELD, data)
            .filter(|delimiter| data[delimiter + 1..].starts_with(code))
            .map(|delimiter| delimiter + 1 + code.len());
        let start = starts.nth(repeat)?;
        let len = memchr::memchr(SUBFIELD, &data[start..]).unwrap_or(data.len() - start);
        Some(field.start + start..field.start + start + len)
    }

    /// The next loss of the same character when the value is converted straight to `target`.
    fn take_match(
        &mut self,
        problem: &Problem,
        value: Range<usize>,
        target: &'static Charset,
    ) -> Option<Problem> {
        if self.value != value {
            self.problems_of_value = self.convert_again(value.clone(), target);
            self.value = value;
        }
        let is_same =
            |other: &Problem| other.kind == problem.kind && other.character == problem.character;
        let index = self.problems_of_value.iter().position(is_same)?;
        Some(self.problems_of_value.remove(index))
    }

    /// The problems in the start of a value, which is all of any usual one. It keeps memory flat.
    fn convert_again(&self, value: Range<usize>, target: &'static Charset) -> Vec<Problem> {
        let mut options = Options {
            strict: false,
            ..self.plan.settings.options
        };
        if options.on_unmappable == Some(OnUnmappable::Stop) {
            options.on_unmappable = Some(OnUnmappable::Replace);
        }
        let data = &self.source.record.bytes[value];
        let start = &data[..data.len().min(PIECE)];
        let converted = crate::convert(self.plan.charset, target, start, options);
        converted.map_or(Vec::new(), |(_, problems)| problems)
    }
}

/// Finds the markup of one problem after another in the input. Markup outside ASCII is found only
/// in UTF-8.
struct MarkupSearch<'a> {
    stored: &'a [u8],
    /// Where the latest that was found starts in the output, and in `stored`.
    latest: Option<(usize, usize)>,
}

impl<'a> MarkupSearch<'a> {
    fn new(stored: &'a [u8]) -> Self {
        Self {
            stored,
            latest: None,
        }
    }

    /// The offset of the problem's character, or else of its markup, which is not before `earliest`.
    fn offset_of(&mut self, problem: &Problem, site: &Site, earliest: usize) -> Option<usize> {
        let Within::Markup { head, start } = &site.within else {
            return None;
        };
        let from = match self.latest {
            Some((written, stored)) if written == *start => stored,
            Some((written, stored)) if written < *start => earliest.max(stored + 1),
            _ => earliest,
        };
        let found = from + memmem::find(self.stored.get(from..)?, head)?;
        self.latest = Some((*start, found));

        let exact = found + problem.offset as usize;
        let is_exact = problem.character.is_some_and(|ch| {
            let rest = self.stored.get(exact..).unwrap_or_default();
            rest.starts_with(ch.encode_utf8(&mut [0; 4]).as_bytes())
        });
        Some(if is_exact { exact } else { found })
    }
}
