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
        write!(
            f,
            "{:?} is not one of {}",
            self.given,
            self.expected.join(", ")
        )
    }
}

impl core::error::Error for UnknownValue {}

/// Declares public enums with a word for each variant.
macro_rules! choices {
    ($($(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ })+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $(#[$meta])*
        #[non_exhaustive]
        pub enum $name { $($(#[$doc])* $variant,)+ }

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
                    _ => Err(crate::UnknownValue { given: word.into(), expected: Self::NAMES }),
                }
            }
        }
    )+};
}
