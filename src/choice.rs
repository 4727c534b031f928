//! Enums whose variants go by the same words in flags, reports and Python.

use alloc::string::String;
use core::fmt;

/// The error of parsing an option's value, such as a [`Normalize`](crate::Normalize).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownValue {
    pub(crate) given: String,
    pub(crate) expected: &'static [&'static str],
}

impl fmt::Display for UnknownValue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let expected = self.expected.join(", ");
        write!(f, "{:?} is not one of {expected}", self.given)
    }
}

impl core::error::Error for UnknownValue {}

/// Declares public enums with a word for each variant.
///
/// `choices! { Ncr { Expand = "expand", Keep = "keep", } }` declares the enum `Ncr`, with `NAMES`,
/// `name`, `Display` and `FromStr`. Doc comments and other attributes are passed on.
macro_rules! choices {
    ($(
        $(#[$enum_attribute:meta])*
        $name:ident {
            $(
                $(#[$variant_attribute:meta])*
                $variant:ident = $word:literal,
            )+
        }
    )+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $(#[$enum_attribute])*
        #[non_exhaustive]
        pub enum $name {
            $(
                $(#[$variant_attribute])*
                $variant,
            )+
        }

        impl $name {
            /// The words that [`FromStr`](core::str::FromStr) takes, one for each variant.
            pub const NAMES: &[&str] = &[$($word),+];

            /// This variant's word.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl core::fmt::Display for $name {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.pad(self.name())
            }
        }

        impl core::str::FromStr for $name {
            type Err = crate::UnknownValue;

            fn from_str(word: &str) -> Result<Self, Self::Err> {
                match word {
                    $($word => Ok(Self::$variant),)+
                    _ => Err(crate::UnknownValue {
                        given: word.into(),
                        expected: Self::NAMES,
                    }),
                }
            }
        }
    )+};
}
