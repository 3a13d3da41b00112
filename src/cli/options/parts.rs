//! The options that choose what is heard of a file.

use clausula::read::Wanted;
use clausula::score::Selection;

use crate::cli::batch::Reading;

#[derive(clap::Args)]
#[command(next_help_heading = "Parts to hear, as `clausula info` lists them")]
pub(crate) struct PartArgs {
    /// Only these tracks, or parts of a score, such as 2,4-6; drums too, if a track has nothing else
    #[arg(long, value_name = "LIST", value_parser = |text: &str| numbers(text, "track", u16::MAX))]
    tracks: Vec<Vec<u16>>,
    /// Only these channels, from 1 to 16; drums too, if a channel has nothing else
    #[arg(long, value_name = "LIST", value_parser = |text: &str| numbers(text, "channel", 16))]
    channels: Vec<Vec<u16>>,
    /// Leave out no notes: hear drums, effects, keyswitches, cues and the like
    #[arg(long)]
    keep_all: bool,
}

impl PartArgs {
    /// Reads these parts of MIDI files and scores.
    pub(crate) fn reading(&self) -> Reading {
        Reading { wanted: Wanted::Notes, chroma: Default::default(), selection: self.selection(), keeps_source: false }
    }

    pub(crate) fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.tracks = self.tracks.iter().flatten().map(|&track| track.into()).collect();
        selection.channels = self.channels.iter().flatten().map(|&channel| channel as u8).collect();
        selection.keep_all = self.keep_all;
        selection
    }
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
