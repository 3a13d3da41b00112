//! The labels that are written in a score: `**harm`, Roman numerals, numerals typed as lyrics or as text, or else chord
//! symbols. The first of those that it has is read.

use std::collections::BTreeMap;
use std::path::Path;

use super::cells::is_not;
use super::placing::{Group, Placer};
use super::typed::{self, Word, has_numeral, is_figures};
use super::{ChordLabel, KeyHint, Label, Labels, Measures, Numbering, PitchClassDurations, dcml_text};
use crate::error::{Error, Result, Warning, quoted};
use crate::limit;
use crate::marks::Marks;
use crate::read::{
    self,
    notation::{Annotation, TextKind, WrittenScore},
};
use crate::score::Score;
use crate::theory::{Key, Named};

/// Whether the score at `path` has labels of any kind.
pub(crate) fn has_labels(path: &Path) -> bool {
    read::with_annotations(path).is_ok_and(|written| own(&written, None).is_ok_and(|labels| !labels.list.is_empty()))
}

/// Those of the score at `path`, placed in `music`, which may be another file of the same piece.
pub(super) fn read(path: &Path, music: &Score, hint: KeyHint<'_>) -> Result<Labels> {
    let written = read::with_annotations(path)?;
    limit::check_count(written.annotations.len(), limit::NOTES, "labels and syllables")?;
    let first = hint.map(|key_at| key_at(music.first_onset()));
    let key_at = first.map(|key| move |_| key);
    let labels = own(&written, key_at.as_ref().map(|key_at| key_at as &dyn Fn(u64) -> Key))?;
    if labels.list.is_empty() && labels.faults.is_empty() {
        return Err(Error::malformed("this score has no Roman numerals or chord symbols, nor numerals as lyrics"));
    }
    moved(labels, &written.score, music)
}

fn own(WrittenScore { score, annotations }: &WrittenScore, hint: KeyHint<'_>) -> Result<Labels> {
    let of_kind = |test: fn(TextKind) -> bool| {
        let mut found = Vec::from_iter(annotations.iter().filter(|it| test(it.kind)));
        found.sort_by_key(|it| it.start);
        found
    };
    let (harm, numerals) = (of_kind(|it| it == TextKind::Harm), of_kind(|it| it == TextKind::Numeral));
    let symbols = symbols(&of_kind(|it| matches!(it, TextKind::Symbol(_))), score);
    if harm.iter().any(|token| !token.text.ends_with(':')) {
        return Ok(from_harm(&harm, score));
    }
    if let Some(reader) = numerals.iter().take(3).find_map(|first| dcml_text::Reader::new(&first.text)) {
        return Ok(from_dcml(reader, &numerals, score));
    }
    let groups = groups(annotations, score);
    if groups.is_empty() {
        return Ok(symbols);
    }
    let mut labels = Placer::new(score, hint).labels(groups)?;
    let differs = |numeral: &Label| {
        let symbol =
            symbols.at(numeral.start).filter(|symbol| symbol.start == numeral.start && symbol.pedal.is_none())?;
        let [own, other] = [numeral.chord.named()?, symbol.chord.named()?].map(|it| it.chord.pitch_classes());
        let cause = format!("{} is not the chord of the symbol above it; took the numeral", quoted(&numeral.text));
        (own.intersection(other).len() < own.len().min(other.len()).min(3)).then(|| numeral.warning(cause))
    };
    labels.losses.extend(labels.list.iter().find_map(differs));
    Ok(labels)
}

fn label(annotation: &Annotation, score: &Score, key: Option<Key>) -> Label {
    let (text, line, bar) = (annotation.text.clone(), annotation.line, score.moment(annotation.start).measure());
    Label { text, line, bar, ..Label::open(annotation.start, score, ChordLabel::Unknown, key) }
}

/// Where several parts have symbols, the first holds.
fn symbols(annotations: &[&Annotation], score: &Score) -> Labels {
    let (mut list, mut faults) = (Vec::new(), Vec::new());
    for annotation in annotations.iter().rev() {
        let mut label = label(annotation, score, None);
        match annotation.kind {
            TextKind::Symbol(Some((chord, root))) => {
                (label.chord, label.text) = (ChordLabel::Chord(chord.into()), chord.symbol_on(root))
            }
            _ if label.text.is_empty() => (label.chord, label.text) = (ChordLabel::NoChord, "N.C.".into()),
            _ => faults.push(label.blame(is_not(&label.text, "a kind of chord"))),
        }
        list.push(label);
    }
    faults.reverse();
    Labels::new(list, faults)
}

fn from_harm(tokens: &[&Annotation], score: &Score) -> Labels {
    let (mut list, mut faults, mut key) = (Vec::new(), Vec::new(), None);
    for token in tokens {
        if let Some(tonic) = token.text.strip_suffix(':') {
            key = tonic.parse().ok();
            continue;
        }
        // TAVERN starts each with its duration.
        let text = token.text.trim_start_matches(|c: char| c.is_ascii_digit() || ".%".contains(c));
        let mut label = Label { text: text.into(), ..label(token, score, key) };
        // Whoever corrects a token may well write `I6` for `Ib`.
        let figures = text.split('/').next().unwrap_or(text).trim_start_matches(|c: char| "IViv#-o+".contains(c));
        let figured = |key| {
            Named::from_numeral(text, key)
                .ok()
                .map(|named| (named, text.to_owned()))
                .filter(|_| ["6", "64", "65", "43", "42"].contains(&figures))
        };
        match key.map(|key| figured(key).or_else(|| Named::from_harm(text, key))) {
            _ if text == "r" => label.chord = ChordLabel::NoChord,
            Some(Some((named, numeral))) => (label.chord, label.numeral) = (ChordLabel::Chord(named), Some(numeral)),
            Some(None) => faults.push(label.blame(is_not(text, "a chord of **harm; write it like V7b or viioD7/ii"))),
            None => faults.push(label.blame(Error::malformed("no key comes before it; write one like *C: or *a:"))),
        }
        list.push(label);
    }
    let mut labels = Labels::new(list, faults);
    // The standard has no sign for the cadential six-four, so the next chord decides.
    for index in 1..labels.list.len() * usize::from(tokens.iter().all(|token| !token.text.contains("Cc"))) {
        let (next, own) = (labels.list[index].chord.named().map(|it| it.chord), &mut labels.list[index - 1]);
        let is_cadential = own.chord.named().is_some_and(|it| it.is_cadential || it.chord.is_cadential_before(next));
        let targets = own
            .numeral
            .as_deref()
            .filter(|_| is_cadential)
            .and_then(|it| it.strip_prefix("I64").or(it.strip_prefix("i64")));
        own.numeral = targets.map(|targets| format!("Cad64{targets}")).or(own.numeral.clone());
    }
    labels
}

fn from_dcml(mut reader: dcml_text::Reader, annotations: &[&Annotation], score: &Score) -> Labels {
    let (mut list, mut faults) = (Vec::new(), Vec::new());
    for annotation in annotations {
        let said = reader.read(&annotation.text);
        let marks = Marks::of_dcml(annotation.text.split_once('|').unwrap_or_default().1, &annotation.text);
        let label = Label { marks, ..label(annotation, score, Some(reader.key)) };
        match said {
            Ok(Some((chord, numeral, pedal))) => list.push(Label { chord, numeral, pedal, ..label }),
            Ok(None) => list.last_mut().into_iter().for_each(|last: &mut Label| last.marks = last.marks.or(marks)),
            Err(error) => {
                faults.push(label.blame(error));
                list.push(label);
            }
        }
    }
    Labels {
        home: Some(reader.home),
        is_home_stated: true,
        is_dcml: true,
        has_all_phrases: true,
        ..Labels::new(list, faults)
    }
}

/// The typed numerals, each with the time until the next, or that of its note.
fn groups(annotations: &[Annotation], score: &Score) -> Vec<Group> {
    let mut lines: BTreeMap<_, Vec<(&Annotation, String)>> = BTreeMap::new();
    for annotation in annotations {
        let line = match annotation.kind {
            TextKind::Numeral => (0, 0, 0, 0),
            TextKind::Lyric { part, staff, verse } => (1, part, staff, verse),
            TextKind::Words => (2, 0, 0, 0),
            _ => continue,
        };
        lines.entry(line).or_default().push((annotation, annotation.text.clone()));
    }
    for line in Vec::from_iter(lines.keys().copied()) {
        if lines.get(&line).is_some_and(|own| own.iter().all(|(_, text)| is_figures(text))) && line.3 > 0 {
            let lower = lines.remove(&line).unwrap_or_default();
            lines.get_mut(&(line.0, line.1, line.2, line.3 - 1)).into_iter().for_each(|upper| stack(upper, &lower));
        }
    }
    let is_read =
        |word: &Word| !matches!(word, Word::Chord(text) if !typed::is_numeral(text) && typed::special(text).is_none());

    let count = |texts: &[(&Annotation, String)]| texts.iter().filter(|it| has_numeral(&typed::words(&it.1))).count();
    let has_verse = lines.iter().any(|(line, texts)| line.0 == 1 && 2 * count(texts) > texts.len().max(2));
    let (mut timed, mut rank) = (BTreeMap::<u64, Group>::new(), None);
    for (line, texts) in lines {
        let mut own = Vec::from_iter(texts.iter().map(|(annotation, text)| (*annotation, typed::words(text))));
        // Other text on a staff is no slip, and a song may have the word "I".
        own.retain(|(_, words)| !words.is_empty() && (line.0 < 2 || words.iter().all(is_read)));
        let count = own.iter().filter(|(_, words)| has_numeral(words)).count();
        // Where the bass rests, a handout has a numeral or two under another staff.
        let is_stray = line.0 == 1 && count == own.len() && count > 0 && has_verse;
        let is_labels = is_stray || 2 * count > own.len() && count > [0, 1, 3][line.0] || line.0 == 0 && count > 0;
        let is_chosen = is_labels && *rank.get_or_insert(line.0) == line.0;
        for (annotation, mut words) in own {
            words.retain(|word| {
                is_chosen
                    || matches!(word, Word::Cadence(_)) && (line.0 == 2 || annotation.text.contains(['C', '(']))
                    || matches!(word, Word::Key(_)) && !is_labels && (line.0 == 2 || annotation.text.contains(':'))
            });
            let (start, end, line) = (annotation.start, annotation.end, annotation.line);
            let group = timed.entry(start).or_insert(Group { start, end, words: Vec::new(), is_bar: false, line });
            // At a pivot, the reading that brings the new key holds.
            if !has_numeral(&group.words) || matches!(words.first(), Some(Word::Key(_))) {
                group.words.extend((has_numeral(&words) && has_numeral(&group.words)).then_some(Word::Again));
                let at = if has_numeral(&words) { group.words.len() } else { 0 };
                group.words.splice(at..at, words);
            } else {
                group.words.extend(words.into_iter().filter(|word| matches!(word, Word::Cadence(_))));
            }
        }
    }
    let mut groups = Vec::from_iter(timed.into_values().filter(|group| !group.words.is_empty() && rank.is_some()));
    let mut next = score.end();
    for group in groups.iter_mut().rev() {
        let barline = score.metre().map_or(next, |metre| metre.barlines_around(group.start).1.round() as u64);
        group.end = barline.min(next).max(group.start + 1);
        next = if has_numeral(&group.words) { group.start } else { next };
    }
    groups
}

/// Figures are stacked by a verse of their own under the numerals'. Each joins the next upper figure that stands alone.
/// One that finds none is left over from a correction, unless a student has typed it under a bare numeral.
fn stack(upper: &mut [(&Annotation, String)], lower: &[(&Annotation, String)]) {
    let lower = BTreeMap::from_iter(lower.iter().map(|(annotation, text)| (annotation.start, text)));
    for (annotation, text) in upper {
        let Some(below) = lower.get(&annotation.start) else { continue };
        let is_handout = below.contains('\u{200b}');
        let mut figures = below.chars().filter(|c| c.is_numeric()).peekable();
        let (signs, mut joined) = (Vec::from_iter(text.chars()), String::new());
        for (place, &sign) in signs.iter().enumerate() {
            let is_alone =
                [place.wrapping_sub(1), place + 1].iter().all(|&it| signs.get(it).is_none_or(|c| !c.is_numeric()));
            let is_upper = is_alone && (is_handout && matches!(sign, '6' | '4') || !is_handout && sign.is_numeric());
            joined.push(sign);
            joined.extend(figures.next_if(|_| is_upper));
        }
        joined.extend(figures.filter(|_| !is_handout && !text.contains(char::is_numeric)));
        *text = joined;
    }
}

/// The labels in the ticks of `music`: as far from its first note, or in the same bar, whichever fits better.
fn moved(labels: Labels, own: &Score, music: &Score) -> Result<Labels> {
    let identity = |score: &Score| (score.ticks_per_quarter(), score.end(), score.is_written());
    if identity(own) == identity(music) {
        return Ok(labels);
    }
    let (metre, quarter) = music
        .metre()
        .zip(music.steady_quarter())
        .ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let (measures, durations) = (Measures::new(music, Numbering::Printed)?, PitchClassDurations::new(music));
    let first = |score: &Score| score.all_notes().next().map_or(0, |(note, _)| note.start());
    let by_time = |tick: u64| {
        let quarters = (tick as f64 - first(own) as f64) / own.ticks_per_quarter()?;
        Some(metre.steady(first(music)) + quarters * quarter)
    };
    let by_bar = |tick: u64| {
        let measure = measures.get(own.moment(tick).measure()?, 0)?;
        Some(measure.downbeat + (own.moment(tick).beat()? - 1.0) * measure.beat)
    };
    let placed = |steady: &dyn Fn(u64) -> Option<f64>| {
        let place = |label: &Label| {
            Some(Label { start: music.tick_at_steady(steady(label.start)?), end: music.end(), ..label.clone() })
        };
        let list = Labels::new(labels.list.iter().filter_map(place).collect(), Vec::new()).list;
        Labels { list, ..labels.clone() }
    };
    let fit = |labels: &Labels| durations.alignment(labels).unwrap_or(0.0) * labels.list.len() as f64;
    let (first, second) = (placed(&by_time), placed(&by_bar));
    let mut best = if fit(&second) > fit(&first) { second } else { first };
    let lost = labels.list.len() - best.list.len();
    best.losses.extend(
        (lost > 0).then(|| Warning::new(format!("some labels lie outside the music (labels left out: {lost})"))),
    );
    Ok(best)
}
