//! One value of a table, and how it is written for people, in CSV and in JSON.

use std::fmt;

use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::write::rounded;

/// It prints as a table for people has it.
#[derive(Clone, Debug)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// The path of a file.
    Path(String),
    Flag(bool),
    Whole(i64),
    Number(f64),
    /// From 0 to 1, with six decimals. People get a percentage.
    Share(f64),
    /// With six decimals. People get this many.
    Fixed(f64, usize),
    /// Text that is aligned as numbers are.
    Figure(String),
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    /// A spreadsheet must not take text for a formula: `=A1` becomes `'=A1`, and the path `-a.mid` becomes `./-a.mid`.
    pub(super) fn into_csv(self) -> String {
        let is_formula = |text: &str| text != "-" && text.trim_start().starts_with(['=', '+', '-', '@']);
        match self {
            Self::Text(text) if is_formula(&text) => format!("'{text}"),
            Self::Path(path) if is_formula(&path) => format!("./{path}"),
            Self::Text(text) | Self::Path(text) => text,
            Self::Share(number) | Self::Fixed(number, _) => rounded(number, 6).to_string(),
            other => other.to_string(),
        }
    }
}

macro_rules! conversions {
    ($($from:ty => $cell:expr),*) => {$(
        impl From<$from> for Cell {
            fn from(value: $from) -> Self {
                $cell(value)
            }
        }
    )*};
}
conversions!(String => Self::Text, &String => Self::text, &str => Self::text, i64 => Self::Whole);
conversions!(u8 => |number| Self::Whole(i64::from(number)), u32 => |number| Self::Whole(i64::from(number)));
conversions!(usize => |count| Self::Whole(count as i64), f64 => |number| Self::Number(rounded(number, 6)));

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl From<Value> for Cell {
    fn from(value: Value) -> Self {
        match value {
            Value::String(text) => Self::Text(text),
            Value::Bool(flag) => Self::Flag(flag),
            other => other.as_i64().map(Self::Whole).or(other.as_f64().map(Self::Number)).unwrap_or(Self::Empty),
        }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) | Self::Path(text) | Self::Figure(text) => text.fmt(f),
            Self::Flag(flag) => flag.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Share(share) => write!(f, "{:.2}%", 100.0 * share),
            Self::Fixed(number, decimals) => write!(f, "{number:.decimals$}"),
        }
    }
}

impl Serialize for Cell {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => serializer.serialize_none(),
            Self::Text(text) | Self::Path(text) | Self::Figure(text) => text.serialize(serializer),
            Self::Flag(flag) => flag.serialize(serializer),
            Self::Whole(number) => number.serialize(serializer),
            Self::Number(number) => number.serialize(serializer),
            Self::Share(number) | Self::Fixed(number, _) => rounded(*number, 6).serialize(serializer),
        }
    }
}
