//! The options that choose which tracks and channels of a file are analysed.

use serde::de::Error;
use serde::{Deserialize, Deserializer};

use crate::score::Selection;

/// Which parts are analysed. Serde takes a list as `[2, 4]`, or as `"2,4-6"`.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Parts to analyse, as `clausula info` lists them"))]
#[serde(default, deny_unknown_fields)]
pub struct PartOptions {
    /// Only these tracks, or parts of a score, such as 2,4-6; drums too, if a track has nothing else
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST", value_parser = |text: &str| numbers(text, "track", u16::MAX)))]
    #[serde(deserialize_with = "tracks")]
    pub tracks: Vec<Vec<u16>>,
    /// Only these channels, from 1 to 16; drums too, if a channel has nothing else
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST", value_parser = |text: &str| numbers(text, "channel", 16)))]
    #[serde(deserialize_with = "channels")]
    pub channels: Vec<Vec<u16>>,
    /// Leave out no notes: keep drums, effects, keyswitches, cues and the like
    #[cfg_attr(feature = "cli", arg(long))]
    pub keep_all: bool,
}

impl PartOptions {
    /// For [`Score::select`](crate::score::Score::select).
    pub fn selection(&self) -> Selection {
        let tracks = self.tracks.iter().flatten().map(|&track| track.into()).collect();
        let channels = self.channels.iter().flatten().map(|&channel| channel.min(255) as u8).collect();
        Selection { tracks, channels, keep_all: self.keep_all }
    }
}

fn tracks<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Vec<u16>>, D::Error> {
    listed(Deserialize::deserialize(from)?, "track", u16::MAX).map_err(D::Error::custom)
}

fn channels<'de, D: Deserializer<'de>>(from: D) -> Result<Vec<Vec<u16>>, D::Error> {
    listed(Deserialize::deserialize(from)?, "channel", 16).map_err(D::Error::custom)
}

/// Without its brackets and quotes, a list in JSON is one that `numbers` reads.
fn listed(list: Option<serde_json::Value>, noun: &str, most: u16) -> Result<Vec<Vec<u16>>, String> {
    list.iter().map(|list| numbers(&list.to_string().replace(['[', ']', '"'], ""), noun, most)).collect()
}

/// Reads a list such as `2,4-6`.
fn numbers(text: &str, noun: &str, most: u16) -> Result<Vec<u16>, String> {
    let range = |item: &str| {
        let (first, last) = item.split_once(['-', '–']).unwrap_or((item, item));
        let (first, last): (u16, u16) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
        (1 <= first && first <= last && last <= most).then_some(first..=last)
    };
    let ranges: Option<Vec<_>> = text.trim_end_matches(',').split([',', ';']).map(range).collect();
    let ranges = ranges.ok_or_else(|| format!("list {noun}s like 2,4-6, each from 1 to {most}"))?;
    Ok(ranges.into_iter().flatten().collect())
}
