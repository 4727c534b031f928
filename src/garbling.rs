//! The ways in which text gets garbled, and the record of one repair.

use alloc::string::String;

choices! {
    /// What an earlier program did to a text.
    Garbling {
        /// It read UTF-8 as Latin-1 or Windows-1252: `rÃ¶misch`.
        Utf8AsLatin1 = "utf-8-as-latin-1",
        /// It read UTF-8 as MARC-8: `Soci©♭t©♭`.
        Utf8AsMarc8 = "utf-8-as-marc-8",
        /// It read UTF-8 as ISO 5426.
        Utf8AsIso5426 = "utf-8-as-iso-5426",
        /// It read MARC-8 as Latin-1 or Windows-1252: `Mèunchen`.
        Marc8AsLatin1 = "marc-8-as-latin-1",
        /// It read ISO 5426 or MAB2 as Latin-1 or Windows-1252: `MÈunchen`.
        Iso5426AsLatin1 = "iso-5426-as-latin-1",
        /// It left MARC-8's escapes, and the text between them, unconverted.
        Escapes = "escapes",
        /// It did so and dropped each ESC: `$1!04!BX(B`.
        EscapesWithoutEsc = "escapes-without-esc",
        /// It went on in ASCII without the escape that returns there.
        MissingReturn = "missing-return",
        /// It left a reference or a mnemonic as text: `&eacute;`, `{u0142}`, `{uml}u`.
        Reference = "reference",
        /// It read UTF-8 in another charset of single bytes: `M├╝nchen`, `f√ºr`.
        Utf8AsCodePage = "utf-8-as-code-page",
        /// It read another code page as Latin-1 or Windows-1252: `Âîéíà è ìèð`.
        CodePageAsLatin1 = "code-page-as-latin-1",
        /// It read Latin-1 or Windows-1252 as MARC-8: `gňřale`.
        Latin1AsMarc8 = "latin-1-as-marc-8",
        /// It read Windows-1252 as Latin-1, which has controls in place of its quotes and dashes.
        Windows1252AsLatin1 = "windows-1252-as-latin-1",
    }
}

/// One repair: the words that changed, before and after.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub(crate) garbling: Garbling,
    /// By its name, since a charset's functions return problems, which hold repairs.
    pub(crate) code_page: Option<&'static str>,
    pub(crate) before: String,
    pub(crate) after: String,
}

impl Repair {
    /// What was undone.
    pub fn garbling(&self) -> Garbling {
        self.garbling
    }

    /// The text from the first word that changed to the last, as it was.
    pub fn before(&self) -> &str {
        &self.before
    }

    /// The same stretch of text, as it is now.
    pub fn after(&self) -> &str {
        &self.after
    }
}
