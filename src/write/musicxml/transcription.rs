//! A score from MuseScore or Humdrum as MusicXML, at concert pitch: its notes, clefs, signatures, repeats, lyrics and
//! chord symbols. Slurs, dynamics and other marks are left out.

use std::collections::BTreeSet;

use super::elements::head;
use super::voices::{self, Engraving};
use crate::error::Result;
use crate::limit;
use crate::read::notation::{Clef, Edition, Glyph, STAVES, Sign, Signs};
use crate::score::{Bar, Exclusion};
use crate::write::{Document, escaped, rounded};

pub(super) fn write(document: &Document<'_>, edition: &Edition) -> Result<String> {
    let (resolution, bars) = edition.bars()?;
    let parts = Vec::from_iter(edition.signs.chunk_by(|a, b| a.part == b.part));
    let entry = |signs: &&[Sign]| {
        let (number, part) = (signs[0].part + 1, &edition.parts[signs[0].part]);
        let instrument = format!("<score-instrument id=\"I{number}\"><instrument-name/></score-instrument>");
        let program = format!(
            "<midi-instrument id=\"I{number}\"><midi-program>{}</midi-program></midi-instrument>",
            part.program().unwrap_or(1)
        );
        format!(
            "<score-part id=\"P{number}\"><part-name>{}</part-name>{instrument}{program}</score-part>",
            escaped(part.name())
        )
    };
    // Humdrum has a part for each hand.
    let name = |signs: &[Sign]| edition.parts[signs[0].part].name();
    let group = |same: &[&[Sign]]| match String::from_iter(same.iter().map(entry)) {
        entries if same.len() == 2 => format!(
            "<part-group type=\"start\"><group-symbol>brace</group-symbol><group-barline>yes</group-barline></part-group>\
             {entries}<part-group type=\"stop\"/>"
        ),
        entries => entries,
    };
    let list = String::from_iter(parts.chunk_by(|a, b| name(a) == name(b)).map(group));
    let title = if edition.title.is_empty() { document.title() } else { edition.title.clone() };
    let mut xml = head(document, &title, &edition.composer, &list);
    let mut tempi = Vec::from_iter(edition.tempi());
    tempi.sort_by_key(|tempo| tempo.0);
    for signs in parts {
        xml += &format!("<part id=\"P{}\">\n", signs[0].part + 1);
        let mut writer = PartWriter::new(signs, resolution, bars.len());
        for (index, (bar, measure)) in bars.iter().zip(edition.measures()).enumerate() {
            let implicit = if bar.missing > 0 { " implicit=\"yes\"" } else { "" };
            xml += &format!("<measure number=\"{}\"{implicit}>\n{}", bar.number, opening(measure.signs));
            xml += &writer.attributes(index, bar, index.checked_sub(1).map(|before| &bars[before]));
            let own =
                &tempi[tempi.partition_point(|tempo| tempo.0 < index)..tempi.partition_point(|tempo| tempo.0 <= index)];
            xml.extend(own.last().map(|(_, tempo)| format!("<sound tempo=\"{}\"/>\n", rounded(*tempo, 2))));
            xml += &writer.music(index, bar);
            xml += &writer.closing(measure.signs, index + 1 == bars.len());
            limit::check_bytes(xml.len() as u64, limit::XML_BYTES).map_err(|error| error.at("as MusicXML"))?;
        }
        xml += "</part>\n";
        tempi.clear();
    }
    Ok(xml + "</score-partwise>\n")
}

fn opening(signs: Signs) -> String {
    let ending = signs.opens.map(|number| format!("<ending number=\"{number}\" type=\"start\"/>"));
    let marks = String::from_iter(
        ending.into_iter().chain(signs.starts_repeat.then(|| "<repeat direction=\"forward\"/>".into())),
    );
    if marks.is_empty() { marks } else { format!("<barline location=\"left\">{marks}</barline>\n") }
}

struct PartWriter<'a> {
    /// Each measure's.
    signs: Vec<&'a [Sign]>,
    /// For each measure so far and each staff, the measure that has its notes.
    sources: Vec<[usize; STAVES]>,
    /// Each staff's, until the score gives one.
    clefs: Vec<Clef>,
    engraving: Engraving,
    ending: u32,
}

impl<'a> PartWriter<'a> {
    fn new(all: &'a [Sign], resolution: u32, measures: usize) -> Self {
        let mut signs = vec![&all[..0]; measures];
        all.chunk_by(|a, b| a.measure == b.measure).for_each(|own| signs[own[0].measure] = own);
        let staves = all.iter().map(|sign| sign.staff).max().unwrap_or(1).min(STAVES);
        let clef = |staff: usize| {
            let pitch = |sign: &Sign| match &sign.glyph {
                Glyph::Note(note) if sign.staff == staff => note.pitch.map(|(pitch, _)| i64::from(pitch.midi()) - 57),
                _ => None,
            };
            let (sign, line) = if all.iter().filter_map(pitch).sum::<i64>() < 0 { ('F', 4) } else { ('G', 2) };
            Clef { sign, line, octaves: 0 }
        };
        let clefs = (1..=staves).map(clef).collect();
        Self { signs, sources: Vec::new(), clefs, engraving: Engraving::new(resolution, staves), ending: 1 }
    }

    /// What is new at the start of a bar.
    fn attributes(&mut self, index: usize, bar: &Bar, before: Option<&Bar>) -> String {
        let (mut key, mut changed) = (None, BTreeSet::from_iter((0..self.clefs.len()).filter(|_| index == 0)));
        for sign in self.signs[index].iter().filter(|sign| sign.time == 0.0) {
            match (&sign.glyph, self.clefs.get_mut(sign.staff - 1)) {
                (Glyph::Key(sharps), _) => key = key.or(Some(*sharps)),
                (Glyph::Clef(clef), Some(own)) => {
                    *own = *clef;
                    changed.insert(sign.staff - 1);
                }
                _ => {}
            }
        }
        let mut xml =
            if index == 0 { format!("<divisions>{}</divisions>", self.engraving.divisions) } else { String::new() };
        xml.extend(
            key.filter(|&sharps| sharps != self.engraving.sharps || index == 0).map(|it| self.engraving.key(it)),
        );
        if before.is_none_or(|before| before.signature != bar.signature) {
            let (beats, unit) = (bar.signature.numerator(), bar.signature.denominator());
            xml += &format!("<time><beats>{beats}</beats><beat-type>{unit}</beat-type></time>");
        }
        xml.extend((index == 0 && self.clefs.len() > 1).then(|| format!("<staves>{}</staves>", self.clefs.len())));
        xml.extend(changed.into_iter().map(|staff| voices::clef(self.clefs[staff], staff + 1)));
        if xml.is_empty() { xml } else { format!("<attributes>{xml}</attributes>\n") }
    }

    /// A measure repeat is written out.
    fn music(&mut self, index: usize, bar: &Bar) -> String {
        let mut sources = [index; STAVES];
        for sign in self.signs[index] {
            if let (Glyph::Repeat(back), 1..=STAVES) = (&sign.glyph, sign.staff) {
                sources[sign.staff - 1] =
                    index.checked_sub(*back).and_then(|it| self.sources.get(it)).map_or(index, |it| it[sign.staff - 1]);
            }
        }
        self.sources.push(sources);
        let source = |sign: &Sign| {
            if matches!(sign.glyph, Glyph::Note(_)) { sources[sign.staff.min(STAVES) - 1] } else { index }
        };
        let is_shown = |sign: &&Sign| match &sign.glyph {
            Glyph::Note(note) => note.exclusion != Some(Exclusion::Silent),
            Glyph::Clef(_) | Glyph::Key(_) => sign.time > 0.0,
            Glyph::Symbol(..) => true,
            Glyph::Repeat(_) => false,
        };
        let all =
            BTreeSet::from_iter(sources.into_iter().chain([index])).into_iter().flat_map(|measure| self.signs[measure]);
        let signs = all.filter(|sign| sign.measure == source(sign)).filter(is_shown).collect();
        self.engraving.bar(signs, bar)
    }

    fn closing(&mut self, signs: Signs, is_last: bool) -> String {
        self.ending = signs.opens.unwrap_or(self.ending);
        let marks = [
            (signs.repeats || is_last).then(|| "<bar-style>light-heavy</bar-style>".into()),
            signs.closes.then(|| format!("<ending number=\"{}\" type=\"stop\"/>", self.ending)),
            signs.repeats.then(|| "<repeat direction=\"backward\"/>".into()),
        ];
        match String::from_iter(marks.into_iter().flatten()) {
            marks if marks.is_empty() => "</measure>\n".into(),
            marks => format!("<barline location=\"right\">{marks}</barline>\n</measure>\n"),
        }
    }
}
