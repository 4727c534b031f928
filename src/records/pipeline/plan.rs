//! Settles how a file of records is read and written, before the first of them.

use alloc::boxed::Box;

use crate::{
    Charset, UTF_8,
    records::{
        formats::{NamedSyntax, RecordFormat, RecordSyntax},
        job::Job,
        ledger::Error,
        recoder::Recoder,
        syntax::{Encoding, Style, Writer},
    },
};

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub format: RecordFormat,
    /// The file's charset if that is UTF-16; the input then comes as UTF-8.
    pub utf16: Option<&'static Charset>,
    /// What the file as a whole declares, if its syntax lets it.
    pub file_charset: Option<&'static Charset>,
    /// Whether the output has the input's syntax, and keeps all that is not text.
    pub is_in_place: bool,
}

impl Plan {
    pub fn new(
        job: &Job<'_>,
        format: RecordFormat,
        utf16: Option<&'static Charset>,
        head: &[u8],
    ) -> Self {
        // These two have no other layout, and Aleph's numbers would be lost on the way.
        let stays = |syntax| {
            format.syntax.name == Some(syntax)
                && matches!(syntax, RecordSyntax::Iso2709 | RecordSyntax::Aleph)
        };
        Self {
            format,
            utf16,
            file_charset: format.syntax.rules.file_charset(head),
            is_in_place: job.settings.to_format.is_none_or(stays),
        }
    }

    /// Makes the writer. For XML, it has the records converted to UTF-8 and the output recoded.
    pub fn writer(&self, job: &mut Job<'_>) -> Result<Box<dyn Writer>, Error> {
        let settings = &mut job.settings;
        let target = settings.target;
        let syntax = settings
            .to_format
            .map_or(self.format.syntax, NamedSyntax::of);
        let encoding = syntax.rules.encoding(target).ok_or(Error::Unsupported {
            format: RecordFormat {
                syntax,
                ..self.format
            }
            .name(),
            charset: target,
        })?;
        if encoding == Encoding::AsXml && target != &UTF_8 {
            settings.target = &UTF_8;
            job.output.recoder = Some(Recoder::new(target));
            if target.is_unicode() && settings.part.has_start() {
                job.output.buffer.extend("\u{FEFF}".bytes());
            }
        }
        if syntax.rules.file_charset(b"").is_some() {
            job.ledger.set_declared_by_file();
        }
        let mut writer = syntax.rules.writer(Style {
            is_in_place: self.is_in_place,
            markup_charset: settings.source.or(self.file_charset).unwrap_or(&UTF_8),
            target,
            on_unmappable: settings.options.on_unmappable,
            part: settings.part,
        });
        writer.start_file(&mut job.output.buffer);
        Ok(writer)
    }
}
