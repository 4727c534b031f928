//! One mistake of an earlier program, and the choice of those that a repair undoes.

use alloc::{format, string::String, vec::Vec};
use core::{fmt, str::FromStr};

use super::pages::{Layout, Page, PageBits};
use crate::{Charset, UnknownValue, garbling::Garbling};

/// A garbling, with its code page if it is one of the two that have any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Mistake {
    pub garbling: Garbling,
    pub page: Option<Page>,
}

impl From<Garbling> for Mistake {
    fn from(garbling: Garbling) -> Self {
        let page = None;
        Self { garbling, page }
    }
}

impl Mistake {
    pub fn is_utf8_as_page(self) -> bool {
        matches!(
            self.garbling,
            Garbling::Utf8AsLatin1 | Garbling::Utf8AsCodePage
        )
    }

    /// Whether a code page or a library charset was read as Latin-1.
    pub fn is_page_as_latin_1(self) -> bool {
        use Garbling::{CodePageAsLatin1, Iso5426AsLatin1, Marc8AsLatin1};
        matches!(
            self.garbling,
            CodePageAsLatin1 | Marc8AsLatin1 | Iso5426AsLatin1
        )
    }

    pub fn utf8_as(page: Page) -> Self {
        match page {
            Page::LATIN_1 => Garbling::Utf8AsLatin1.into(),
            Page::MARC_8 => Garbling::Utf8AsMarc8.into(),
            Page::ISO_5426 => Garbling::Utf8AsIso5426.into(),
            _ => Self {
                garbling: Garbling::Utf8AsCodePage,
                page: Some(page),
            },
        }
    }

    pub fn read_as_latin_1(page: Page) -> Self {
        match page {
            Page::LATIN_1 => Garbling::Windows1252AsLatin1.into(),
            Page::MARC_8 => Garbling::Marc8AsLatin1.into(),
            Page::ISO_5426 => Garbling::Iso5426AsLatin1.into(),
            _ => Self {
                garbling: Garbling::CodePageAsLatin1,
                page: Some(page),
            },
        }
    }

    /// Whether several different words must show it before it is undone.
    pub fn needs_witnesses(self) -> bool {
        matches!(
            self.garbling,
            Garbling::CodePageAsLatin1 | Garbling::Latin1AsMarc8
        )
    }

    /// The mistake with a name such as `utf-8-as-cp850` or `koi8-r-as-latin-1`.
    fn with_page(name: &str) -> Option<Self> {
        let page = |label| Page::of(Charset::for_label(label)?);
        if let Some(label) = name.strip_prefix("utf-8-as-") {
            let page = page(label).filter(|page| page.layout() != Layout::Sequences);
            return page.map(Self::utf8_as);
        }
        let page = page(name.strip_suffix("-as-latin-1")?);
        let page = page.filter(|page| page.layout() != Layout::MarksFirst);
        page.map(Self::read_as_latin_1)
    }
}

impl fmt::Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.garbling, self.page.map(Page::charset)) {
            (Garbling::Utf8AsCodePage, Some(charset)) => write!(f, "utf-8-as-{charset}"),
            (_, Some(charset)) => write!(f, "{charset}-as-latin-1"),
            (garbling, None) => garbling.fmt(f),
        }
    }
}

/// The garblings that a person names for a text. A repair undoes only those, and on less evidence.
///
/// It is parsed from, and displayed as, the [names](Garbling::name) with commas between them. In a
/// name, a charset's label may stand in place of `code-page`.
///
/// ```
/// use bibcodec::repair::{Garbling, Garblings, repair_only};
///
/// let named: Garblings = "reference, windows-1251-as-latin-1".parse()?;
/// assert_eq!(repair_only("Ìîñêâà &copy;", named).0, "Москва ©");
/// assert_eq!(repair_only("Ìîñêâà &copy;", Garbling::Reference.into()).0, "Ìîñêâà ©");
/// # Ok::<(), bibcodec::UnknownValue>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Garblings {
    /// A bit for each garbling that is named as a whole.
    kinds: u32,
    /// The code pages that are named, as what UTF-8 was read as and as what was read as Latin-1.
    utf8_as: PageBits,
    as_latin_1: PageBits,
}

impl Garblings {
    fn add(&mut self, mistake: Mistake) {
        match (mistake.garbling, mistake.page) {
            (Garbling::Utf8AsCodePage, Some(page)) => self.utf8_as |= page.bit(),
            (_, Some(page)) => self.as_latin_1 |= page.bit(),
            (garbling, None) => self.kinds |= 1 << garbling as u32,
        }
    }

    pub(super) fn has(&self, mistake: Mistake) -> bool {
        self.kinds >> mistake.garbling as u32 & 1 == 1 || self.has_page_of(mistake)
    }

    pub(super) fn has_page_of(&self, mistake: Mistake) -> bool {
        let pages = match mistake.garbling {
            Garbling::Utf8AsCodePage => self.utf8_as,
            _ => self.as_latin_1,
        };
        mistake.page.is_some_and(|page| pages & page.bit() != 0)
    }
}

impl From<Garbling> for Garblings {
    fn from(garbling: Garbling) -> Self {
        [garbling].into_iter().collect()
    }
}

impl FromIterator<Garbling> for Garblings {
    fn from_iter<I: IntoIterator<Item = Garbling>>(garblings: I) -> Self {
        let mut all = Self::default();
        for garbling in garblings {
            all.add(garbling.into());
        }
        all
    }
}

/// Blanks around a name do not count. There must be a name.
impl FromStr for Garblings {
    type Err = UnknownValue;

    fn from_str(names: &str) -> Result<Self, UnknownValue> {
        let mut all = Self::default();
        for name in names.split(',').map(str::trim) {
            let mistake = name.parse::<Garbling>().map(Mistake::from);
            all.add(mistake.or_else(|error| Mistake::with_page(name).ok_or(error))?);
        }
        Ok(all)
    }
}

impl fmt::Display for Garblings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kinds = Garbling::NAMES.iter().enumerate();
        let kinds = kinds.filter(|(index, _)| self.kinds >> index & 1 == 1);
        let mut names: Vec<String> = kinds.map(|(_, &name)| name.into()).collect();
        let utf8_as = Page::each_of(self.utf8_as).map(Mistake::utf8_as);
        let as_latin_1 = Page::each_of(self.as_latin_1).map(Mistake::read_as_latin_1);
        names.extend(
            utf8_as
                .chain(as_latin_1)
                .map(|mistake| format!("{mistake}")),
        );
        f.pad(&names.join(","))
    }
}

impl fmt::Debug for Garblings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Garblings({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_choice_reads_back_as_it_is_displayed() {
        let named: Garblings = "koi8-r-as-latin-1 , utf-8-as-ibm850,escapes"
            .parse()
            .unwrap();
        assert_eq!(
            format!("{named}"),
            "escapes,utf-8-as-cp850,koi8-r-as-latin-1"
        );
        assert_eq!(format!("{named}").parse(), Ok(named));
    }

    #[test]
    fn a_garbling_that_no_step_undoes_is_refused() {
        for names in [
            "",
            "reference,",
            "utf-8-as-gbk",
            "pica-as-latin-1",
            "utf-8-as-utf-8",
        ] {
            assert!(names.parse::<Garblings>().is_err(), "{names}");
        }
    }
}
