//! A score from MuseScore or Humdrum, at concert pitch, with enough of its look to be engraved again.

use super::annotation::{PlacedAnnotation, TextKind, WrittenScore};
use super::bars::{self, WrittenMeasure};
use super::draft::Draft;
use super::layout::finish;
use super::placed::{Head, Placed, PlacedSymbol, STAVES, Slash, Tremolo};
use crate::error::Result;
use crate::limit;
use crate::score::{Bar, Exclusion, Part};
use crate::theory::{KeySignature, NoteName, Pitch};

#[derive(Default)]
pub(crate) struct Edition {
    pub(crate) title: String,
    pub(crate) composer: String,
    /// From the top down.
    pub(crate) parts: Vec<Part>,
    /// Once it is [closed](Self::closed), by part and measure, and then as they were written.
    pub(crate) signs: Vec<Sign>,
    /// It has the measures, each of a stated length, and whatever is not engraved again.
    pub(in crate::read) draft: Draft,
}

pub(crate) struct Sign {
    pub(crate) part: usize,
    pub(crate) measure: usize,
    /// From 1.
    pub(crate) staff: usize,
    /// In quarter notes from the start of the measure.
    pub(crate) time: f64,
    pub(crate) glyph: Glyph,
}

pub(crate) enum Glyph {
    Note(EngravedNote),
    Clef(Clef),
    /// A key signature's sharps. Flats count as negative.
    Key(i32),
    /// A chord symbol: its bass and then its notes from the root, and what is printed after the root. `N.C.` has
    /// neither, and one that is not understood has no notes.
    Symbol(Vec<(Pitch, NoteName)>, String),
    /// A measure repeat, and how many bars back its music is.
    Repeat(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Clef {
    /// `G`, `F` or `C`.
    pub(crate) sign: char,
    /// From the bottom.
    pub(crate) line: u8,
    /// The octaves by which it sounds higher.
    pub(crate) octaves: i8,
}

/// A note or a rest.
#[derive(Clone, Default)]
pub(crate) struct EngravedNote {
    pub(crate) pitch: Option<(Pitch, NoteName)>,
    /// In quarter notes. A grace note has none.
    pub(crate) length: f64,
    /// The quarter notes of its head and flags alone. A rest that fills its bar has none.
    pub(crate) plain: f64,
    pub(crate) dots: u8,
    pub(crate) voice: u16,
    pub(crate) head: Head,
    pub(crate) tremolo: Option<Tremolo>,
    pub(crate) exclusion: Option<Exclusion>,
    pub(crate) is_in_chord: bool,
    pub(crate) is_tied_on: bool,
    pub(crate) is_hidden: bool,
    pub(crate) has_fermata: bool,
    pub(crate) lyrics: Vec<Syllable>,
}

#[derive(Clone)]
pub(crate) struct Syllable {
    /// From 1.
    pub(crate) verse: usize,
    pub(crate) text: String,
    /// Whether its word has begun before it, and whether that goes on.
    pub(crate) hyphens: [bool; 2],
}

impl Edition {
    pub(in crate::read) fn add(&mut self, sign: Sign) -> Result<()> {
        self.signs.push(sign);
        limit::check_count(self.signs.len(), limit::NOTES, "notes")
    }

    /// Ends the reading. What stands after the last measure is dropped.
    pub(in crate::read) fn closed(mut self) -> Result<Self> {
        let count = self.draft.measures.len();
        limit::check_count(count.saturating_mul(self.parts.len()), limit::MEASURES, "measures")?;
        self.signs.retain(|sign| sign.measure < count);
        self.draft.annotations.retain(|annotation| annotation.measure < count);
        self.draft.tempi.retain(|tempo| tempo.0 < count);
        self.signs.sort_by_key(|sign| (sign.part, sign.measure));
        Ok(self)
    }

    pub(crate) fn measures(&self) -> &[WrittenMeasure] {
        &self.draft.measures
    }

    /// Each with its measure, in quarter notes a minute.
    pub(crate) fn tempi(&self) -> impl Iterator<Item = (usize, f64)> {
        self.draft.tempi.iter().map(|&(measure, _, tempo)| (measure, tempo))
    }

    /// The ticks of a quarter note, and a bar for each measure, as its score has them.
    pub(crate) fn bars(&self) -> Result<(u32, Vec<Bar>)> {
        let resolution = bars::resolution(&self.draft.divisions);
        Ok((resolution, bars::bars(&self.draft.measures, resolution)?))
    }

    pub(in crate::read) fn into_score(self) -> Result<WrittenScore> {
        let Self { parts, signs, mut draft, .. } = self;
        let (mut signs, measures) = (signs.into_iter().peekable(), draft.measures.len());
        for (part, measure) in (0..parts.len()).flat_map(|part| (0..measures).map(move |measure| (part, measure))) {
            let mut repeats = [None; STAVES];
            while let Some(Sign { staff, time, glyph, .. }) =
                signs.next_if(|it| (it.part, it.measure) == (part, measure))
            {
                let staff = staff.clamp(1, STAVES);
                draft.written += 1;
                match glyph {
                    Glyph::Note(note) => place(&mut draft, &note, (part, measure, staff), time),
                    Glyph::Key(sharps) => {
                        draft.key_signatures.extend(KeySignature::new(sharps).map(|key| (measure, time, key)));
                    }
                    Glyph::Symbol(notes, suffix) => {
                        let (kind, text) =
                            (TextKind::symbol(&notes), if notes.is_empty() { suffix } else { "".into() });
                        draft.annotations.push(PlacedAnnotation {
                            measure,
                            start: time,
                            end: time,
                            kind,
                            text,
                            line: None,
                        });
                        draft.symbols.push(PlacedSymbol { part, measure, time, notes });
                    }
                    Glyph::Repeat(back) => repeats[staff - 1] = Some(back),
                    Glyph::Clef(_) => {}
                }
            }
            draft.close_bar(part, measure, repeats)?;
        }
        finish(parts, draft)
    }
}

fn place(draft: &mut Draft, note: &EngravedNote, (part, measure, staff): (usize, usize, usize), start: f64) {
    let &EngravedNote { length, voice, head, tremolo, exclusion, is_in_chord, is_tied_on, has_fermata, .. } = note;
    let Some((pitch, name)) = note.pitch else { return };
    if head == Head::Slash {
        draft.slashes.push(Slash { part, measure, time: start });
    }
    draft.notes.push(Placed {
        part: part as u32,
        measure: measure as u32,
        start,
        end: start + length,
        pitch,
        name: Some(name).filter(|_| exclusion != Some(Exclusion::Unpitched)),
        exclusion,
        voice,
        staff: staff as u8,
        head,
        tremolo,
        is_in_chord,
        is_tied_on: is_tied_on && length > 0.0,
        has_fermata,
    });
}
