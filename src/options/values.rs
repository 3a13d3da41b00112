//! Deserializing an option from the text that its flag would take, such as `"F# minor"` or `"6/8"`.

use std::fmt::Display;
use std::str::FromStr;

use serde::de::{DeserializeOwned, Error, IntoDeserializer};
use serde::{Deserialize, Deserializer};

pub(super) fn parsed<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(from: D) -> Result<Option<T>, D::Error> {
    let text = Option::<String>::deserialize(from)?;
    text.map(|text| text.parse().map_err(D::Error::custom)).transpose()
}

pub(super) fn parsed_or_default<'de, D: Deserializer<'de>, T: FromStr<Err: Display> + Default>(
    from: D,
) -> Result<T, D::Error> {
    parsed(from).map(Option::unwrap_or_default)
}

/// A variant's name, in any case.
pub(super) fn named<'de, D: Deserializer<'de>, T: DeserializeOwned>(from: D) -> Result<Option<T>, D::Error> {
    Option::<String>::deserialize(from)?.map(|name| T::deserialize(name.to_lowercase().into_deserializer())).transpose()
}
