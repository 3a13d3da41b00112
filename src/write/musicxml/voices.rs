//! The voices of one bar of a transcription, with the accidentals, ties, beams and brackets that an engraver needs.

use std::collections::{HashMap, HashSet};

use super::elements::{Accidentals, Position, chord, step};
use crate::read::notation::{Clef, EngravedNote, Glyph, Head, Sign, Syllable, TextKind, Tremolo, dotted};
use crate::score::{Bar, Exclusion};
use crate::theory::Pitch;
use crate::write::escaped;
use crate::write::voicing::octave;

/// From sixteen quarter notes down, by halves.
const TYPES: [&str; 12] =
    ["long", "breve", "whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th", "256th", "512th"];

/// What holds in a part from one bar to the next.
pub(super) struct Engraving {
    pub(super) divisions: u32,
    pub(super) sharps: i32,
    staves: usize,
    /// The tick at which each open tie ends, with its pitch.
    ties: HashSet<(u64, Pitch)>,
}

/// A chord's place in its beam and in its tuplet.
#[derive(Clone, Copy, Default)]
struct Grouping {
    beam: Option<&'static str>,
    /// Whether a bracket starts with it, and whether one ends.
    bracket: [bool; 2],
}

pub(super) fn clef(Clef { sign, line, octaves }: Clef, staff: usize) -> String {
    let octaves =
        if octaves == 0 { String::new() } else { format!("<clef-octave-change>{octaves}</clef-octave-change>") };
    format!("<clef number=\"{staff}\"><sign>{sign}</sign><line>{line}</line>{octaves}</clef>")
}

fn note_of(sign: &Sign) -> Option<&EngravedNote> {
    if let Glyph::Note(note) = &sign.glyph { Some(note) } else { None }
}

/// So many notes in the time of so many, if it is in a tuplet.
fn ratio(note: &EngravedNote) -> Option<(u32, u32)> {
    let ratio = dotted(note.plain, note.dots) / note.length;
    let actual = |normal: u32| Some(ratio * f64::from(normal)).filter(|it| (it - it.round()).abs() < 1e-6);
    let found = (1..=64).find_map(|normal| Some((actual(normal)?.round() as u32, normal)));
    found.filter(|&(actual, normal)| actual != normal && actual > 0)
}

impl Engraving {
    pub(super) fn new(divisions: u32, staves: usize) -> Self {
        Self { divisions, sharps: 0, staves, ties: HashSet::new() }
    }

    pub(super) fn key(&mut self, sharps: i32) -> String {
        self.sharps = sharps;
        format!("<key><fifths>{sharps}</fifths></key>")
    }

    fn ticks(&self, quarters: f64) -> u64 {
        (quarters * f64::from(self.divisions)).round() as u64
    }

    pub(super) fn bar(&mut self, mut signs: Vec<&Sign>, bar: &Bar) -> String {
        signs.sort_by_key(|sign| self.ticks(sign.time));
        let (mut shown, mut first_voices) = (vec![Accidentals::default(); self.staves], HashMap::new());
        let mut marked = Vec::with_capacity(signs.len());
        for sign in signs {
            let (mut accidental, mut is_tied, tick) = (String::new(), false, bar.start + self.ticks(sign.time));
            if let Some((note, (pitch, name))) = note_of(sign).and_then(|note| Some((note, note.pitch?))) {
                is_tied = note.length > 0.0 && self.ties.remove(&(tick, pitch));
                self.ties.extend(note.is_tied_on.then(|| (tick + self.ticks(note.length), pitch)));
                if !is_tied && note.exclusion != Some(Exclusion::Unpitched) {
                    accidental = shown[sign.staff.min(self.staves) - 1].of(pitch, name, self.sharps);
                }
            }
            if let Some(note) = note_of(sign) {
                first_voices
                    .entry(sign.staff)
                    .and_modify(|voice| *voice = note.voice.min(*voice))
                    .or_insert(note.voice);
            }
            marked.push((sign, accidental, is_tied));
        }
        // Any other sign stands in the first voice of its staff.
        let voice =
            |sign: &Sign| note_of(sign).map_or(first_voices.get(&sign.staff).copied().unwrap_or(0), |note| note.voice);
        marked.sort_by_key(|(sign, ..)| (voice(sign), self.ticks(sign.time), note_of(sign).is_some()));
        let groupings = self.groupings(&Vec::from_iter(marked.iter().map(|it| it.0)), bar);

        let (mut xml, mut now, mut furthest) = (String::new(), 0, 0);
        for ((sign, accidental, is_tied), grouping) in marked.into_iter().zip(groupings) {
            let (start, staff) = (self.ticks(sign.time).min(bar.length), sign.staff.min(self.staves));
            if note_of(sign).is_none_or(|note| !note.is_in_chord) {
                xml += &moved(std::mem::replace(&mut now, start), start);
            }
            match &sign.glyph {
                Glyph::Note(note) if note.length > 0.0 && start == bar.length => {}
                Glyph::Note(note) => {
                    let length = self.ticks(note.length).max((note.length > 0.0).into()).min(bar.length - start);
                    xml += &self.note(note, (length, staff), &accidental, is_tied, grouping);
                    now = if note.is_in_chord { now } else { start + length };
                    furthest = furthest.max(now);
                }
                Glyph::Clef(own) => xml += &format!("<attributes>{}</attributes>\n", clef(*own, staff)),
                Glyph::Key(sharps) if *sharps != self.sharps => {
                    xml += &format!("<attributes>{}</attributes>\n", self.key(*sharps))
                }
                Glyph::Symbol(notes, _) => {
                    let spelt = if let TextKind::Symbol(Some((own, root))) = TextKind::symbol(notes) {
                        Some(own.spelt_on(root))
                    } else {
                        None
                    };
                    xml += &format!("<harmony>{}</harmony>\n", chord(spelt, Position::default()));
                }
                _ => {}
            }
        }
        if furthest < bar.length {
            let rest =
                format!("<note print-object=\"no\"><rest/><duration>{}</duration></note>\n", bar.length - furthest);
            xml += &(moved(now, furthest) + &rest);
        }
        xml
    }

    /// Short notes are beamed within a beat. A tuplet's bracket ends where its notes add up to a plain length.
    fn groupings(&self, signs: &[&Sign], bar: &Bar) -> Vec<Grouping> {
        let mut groupings = vec![Grouping::default(); signs.len()];
        let leads = |(index, sign): (usize, &&Sign)| {
            let note = note_of(sign).filter(|note| !note.is_in_chord && note.length > 0.0)?;
            Some((index, self.ticks(sign.time) + bar.missing, note.clone()))
        };
        let chords = Vec::from_iter(signs.iter().enumerate().filter_map(leads));
        let beat = self.ticks(if bar.signature.quarters() < 2.0 {
            bar.signature.quarters()
        } else {
            bar.signature.beat_quarters().max(1.0)
        });
        let is_short = |note: &EngravedNote| note.pitch.is_some() && note.plain < 1.0;
        for beam in chords.chunk_by(|a, b| {
            (a.2.voice, a.1 / beat.max(1)) == (b.2.voice, b.1 / beat.max(1)) && is_short(&a.2) && is_short(&b.2)
        }) {
            if let [first, middle @ .., last] = beam {
                middle.iter().for_each(|chord| groupings[chord.0].beam = Some("continue"));
                (groupings[first.0].beam, groupings[last.0].beam) = (Some("begin"), Some("end"));
            }
        }
        for run in chords.chunk_by(|a, b| (a.2.voice, ratio(&a.2)) == (b.2.voice, ratio(&b.2))) {
            let (mut sum, mut plain) = (0.0, 0.0);
            for (place, (index, _, note)) in run.iter().enumerate().filter(|(_, chord)| chord.2.tremolo.is_none()) {
                let Some((actual, _)) = ratio(note) else { break };
                let starts = sum == 0.0;
                (sum, plain) = (sum + note.length, plain + dotted(note.plain, note.dots));
                let ends = (64.0 * plain / f64::from(actual)).fract() == 0.0 && !starts || place + 1 == run.len();
                groupings[*index].bracket = [starts, ends];
                (sum, plain) = if ends { (0.0, 0.0) } else { (sum, plain) };
            }
        }
        groupings
    }

    fn note(
        &self,
        note: &EngravedNote,
        (length, staff): (u64, usize),
        accidental: &str,
        is_tied: bool,
        grouping: Grouping,
    ) -> String {
        let when = |holds: bool, text: &str| if holds { text.to_owned() } else { String::new() };
        let sides = |name: &str, [starts, stops]: [bool; 2]| {
            when(stops, &format!("<{name} type=\"stop\"/>")) + &when(starts, &format!("<{name} type=\"start\"/>"))
        };
        let (is_grace, is_cue, ties) =
            (note.length == 0.0, note.exclusion == Some(Exclusion::Cue), [note.is_tied_on, is_tied]);
        let pitch = match note.pitch {
            None => format!("<rest{}/>", when(note.plain == 0.0, " measure=\"yes\"")),
            Some(_) if note.exclusion == Some(Exclusion::Unpitched) => {
                "<unpitched><display-step>B</display-step><display-octave>4</display-octave></unpitched>".into()
            }
            Some((pitch, name)) => format!("<pitch>{}<octave>{}</octave></pitch>", step("", name), octave(pitch, name)),
        };
        let kind = TYPES.iter().zip(0..).find(|&(_, halvings)| note.plain == 16.0 / f64::from(1 << halvings));
        let tuplet = |(actual, normal)| {
            format!(
                "<time-modification><actual-notes>{actual}</actual-notes><normal-notes>{normal}</normal-notes></time-modification>"
            )
        };
        let tremolo = |side| {
            format!(
                "<ornaments><tremolo type=\"{}\">3</tremolo></ornaments>",
                if side == Tremolo::Start { "start" } else { "stop" }
            )
        };
        let [starts, ends] = grouping.bracket;
        let notations = [
            sides("tied", ties),
            when(starts && !ends, "<tuplet type=\"start\"/>") + &when(ends && !starts, "<tuplet type=\"stop\"/>"),
            when(note.has_fermata, "<fermata/>"),
            note.tremolo.filter(|_| !note.is_in_chord).map(tremolo).unwrap_or_default(),
        ]
        .concat();
        let head = match note.head {
            Head::Slash => "<notehead>slash</notehead>",
            Head::Cross => "<notehead>x</notehead>",
            Head::Diamond => "<notehead>diamond</notehead>",
            _ => "",
        };
        let fields = [
            when(is_grace, "<grace/>") + &when(is_cue, "<cue/>") + &when(note.is_in_chord, "<chord/>") + &pitch,
            when(!is_grace, &format!("<duration>{length}</duration>")) + &when(!is_cue, &sides("tie", ties)),
            format!("<voice>{}</voice>", note.voice),
            kind.map(|(kind, _)| format!("<type>{kind}</type>{}", "<dot/>".repeat(note.dots.into())))
                .unwrap_or_default(),
            accidental.into(),
            ratio(note).filter(|_| !is_grace).map(tuplet).unwrap_or_default(),
            head.into(),
            when(self.staves > 1, &format!("<staff>{staff}</staff>")),
            grouping.beam.map(|beam| format!("<beam number=\"1\">{beam}</beam>")).unwrap_or_default(),
            when(!notations.is_empty(), &format!("<notations>{notations}</notations>")),
            note.lyrics.iter().map(lyric).collect(),
        ];
        format!("<note{}>{}</note>\n", when(note.is_hidden, " print-object=\"no\""), fields.concat())
    }
}

fn lyric(Syllable { verse, text, hyphens }: &Syllable) -> String {
    let syllabic = ["single", "begin", "end", "middle"][2 * usize::from(hyphens[0]) + usize::from(hyphens[1])];
    let text = escaped(&text.replace(char::is_control, " "));
    format!("<lyric number=\"{verse}\"><syllabic>{syllabic}</syllabic><text>{text}</text></lyric>")
}

/// The element that leads from one time in a bar to another.
fn moved(from: u64, to: u64) -> String {
    let name = if to < from { "backup" } else { "forward" };
    if from == to { String::new() } else { format!("<{name}><duration>{}</duration></{name}>\n", from.abs_diff(to)) }
}
