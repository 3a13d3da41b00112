//! The names of the choices that users type and read, such as `viterbi`.

use crate::error::{Error, Result, quoted};

/// Gives an enum `Display`, by each variant's first name. With a complaint about any other name, it also gives it
/// `FromStr`, by all its names in either case.
macro_rules! names {
    ($type:ty { $($variant:ident = $name:literal $(| $alias:literal)*),+ $(,)? } $(, $complaint:literal)?) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self { $(Self::$variant => $name),+ })
            }
        }
        names!(@parse $type, [$(($name, Self::$variant) $(, ($alias, Self::$variant))*),+] $(, $complaint)?);
    };
    (@parse $type:ty, $choices:expr) => {};
    (@parse $type:ty, $choices:expr, $complaint:literal) => {
        impl std::str::FromStr for $type {
            type Err = $crate::Error;

            fn from_str(name: &str) -> $crate::Result<Self> {
                $crate::names::chosen(name, &$choices, $complaint)
            }
        }
    };
}
pub(crate) use names;

pub(crate) fn chosen<T: Copy>(name: &str, choices: &[(&str, T)], complaint: &str) -> Result<T> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, choice)| choice).ok_or_else(|| Error::invalid_option(format!("{} {complaint}", quoted(name))))
}
