//! Plain lines of numerals or chord symbols, with barlines: `G: I | IV6 V6 | I V vi |`.
//!
//! The bars follow each other from the start of the music, unless a line starts with its first bar's number. Whether a
//! pickup has labels is decided by the notes, and so are [the chords' beats](super::placing).

use super::label::{name_cadence, without_chords};
use super::placing::{Group, Placer};
use super::typed::{self, Word};
use super::{KeyHint, Labels, folded};
use crate::error::{Error, Result, Warning};
use crate::marks::CadenceName;
use crate::score::{Measure, Score, TimeSignature};
use crate::theory::Named;

/// This many labels decide whether the first bar is the pickup. Later ones may have slipped.
const OPENING: usize = 6;
/// No more than this stand on a line of their own.
const MOST_CADENCES: usize = 64;

struct TypedBar {
    /// If its line names it.
    number: Option<i64>,
    words: Vec<Word>,
    /// A cadence that is named on a line of its own. Without words, this stands for no bar of the exercise.
    cadence: Option<CadenceName>,
    line: usize,
}

/// The share of a line's chords that pass `test`, and how many it has.
fn passing(line: &str, test: impl Fn(&str) -> bool) -> (usize, usize) {
    let words = typed::words(numbered(line).1);
    let chords = words.iter().filter_map(|word| if let Word::Chord(text) = word { Some(text) } else { None });
    (chords.clone().filter(|text| test(text)).count(), chords.count())
}

fn is_chord(text: &str) -> bool {
    let is_symbol = |symbol| matches!(symbol, "." | "N.C.") || Named::from_symbol(symbol).is_ok();
    typed::is_numeral(text) || text.split('~').all(is_symbol)
}

fn has_lines_of(text: &str, test: fn(&str) -> bool) -> bool {
    let lines = text
        .lines()
        .filter(|line| {
            line.contains('|') || numbered(line).0.is_some() && typed::has_numeral(&typed::words(numbered(line).1))
        })
        .take(8)
        .map(|line| passing(line, test));
    let (good, all) = lines.fold((0, 0), |sum, line| (sum.0 + line.0, sum.1 + line.1));
    2 * good > all
}

pub(super) fn has_numerals(text: &str) -> bool {
    has_lines_of(text, typed::is_numeral)
}

pub(super) fn recognises(text: &str) -> bool {
    has_lines_of(text, is_chord)
}

/// Whether a text that may be a table, or RomanText, is such lines for certain: one of its bars has several chords and
/// no beats for them.
pub(super) fn is_certain(text: &str) -> bool {
    let has_beat =
        |word: &str| word.strip_prefix('b').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    let is_typed = |line: &str| {
        line.contains('|')
            || !line.trim_start().starts_with('m')
            || line.contains(',')
            || line.split_whitespace().next().is_some_and(|it| it.ends_with(':'))
    };
    let has_several = |line: &str| {
        matches!(passing(line, is_chord), (good @ 2.., all) if good == all)
            && is_typed(line)
            && (line.contains('|') || numbered(line).0.is_some())
    };
    recognises(text) && text.lines().take(40).any(has_several) && !text.split_whitespace().any(has_beat)
}

pub(super) fn has_only_cadences(text: &str) -> bool {
    text.lines().take(20).any(|line| cadences_alone(line).is_some())
}

/// Whether it would be such lines, if it had barlines.
pub(super) fn lacks_barlines(text: &str) -> bool {
    text.lines().take(20).map(|line| passing(line, typed::is_numeral)).any(|(good, all)| good > 2 && good == all)
}

/// The number that a line starts with, as in `5`, `5:`, `m. 5` and `Bars 5-8:`, and the rest of it.
fn numbered(line: &str) -> (Option<i64>, &str) {
    let line = line.trim().trim_matches('"');
    let rest = line.trim_start_matches(char::is_alphabetic);
    let word = line[..line.len() - rest.len()].to_lowercase();
    let digits = rest.trim_start_matches(['.', ' ']);
    let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_name = matches!(&*word, "" | "m" | "mm" | "bar" | "bars" | "measure" | "measures")
        && !after.starts_with(|c: char| c == '/' || c.is_alphabetic());
    match digits[..digits.len() - after.len()].parse::<i32>().ok().filter(|_| is_name) {
        Some(number) => {
            (Some(number.into()), after.trim_start_matches(|c: char| c.is_ascii_digit() || "-–:.)".contains(c)))
        }
        None => (None, line),
    }
}

fn bars(lines: &[(String, usize)]) -> Vec<TypedBar> {
    let (mut bars, mut keys) = (Vec::<TypedBar>::new(), Vec::new());
    // The last line of chords, and for each of its parts between barlines, the place of the latest bar.
    let mut above = ("", Vec::<Option<usize>>::new());
    for (text, line) in lines.iter().map(|(text, line)| (text.as_str(), *line)) {
        if let Some(named) = cadences_alone(text) {
            for (column, name) in named {
                let barlines =
                    |line: &str| line.chars().take(column).collect::<String>().replace("||", "|").matches('|').count();
                let part = match () {
                    () if text.contains('|') => barlines(text),
                    () if column == 0 => usize::MAX,
                    () => barlines(above.0),
                };
                match (numbered(text).0, above.1.get(part).or(above.1.last())) {
                    (None, Some(&Some(bar))) => bars[bar].cadence = Some(name),
                    (number, _) => bars.push(TypedBar { number, words: Vec::new(), cadence: Some(name), line }),
                }
            }
            continue;
        }
        let (good, all) = passing(text, is_chord);
        let (mut number, rest) = numbered(text);
        // A title may name the key. The end of a line is a barline.
        let is_music = if text.contains('|') {
            // A bar whose only chord cannot be read still takes its time.
            good > 0 || all == 0 || rest.trim_start().starts_with('|') && (!bars.is_empty() || all == 1)
        } else if number.is_some() && !bars.is_empty() {
            true
        } else {
            good > 0
                && (good == all || 2 * good > all && !bars.is_empty())
                && (all > 1 || !bars.is_empty() || number.is_some() || text.contains(':'))
        };
        if !is_music {
            let named =
                typed::words(&text.replace("# key", "Key")).into_iter().filter(|word| matches!(word, Word::Key(_)));
            keys.extend(named.filter(|_| all <= 2 || bars.is_empty()));
            continue;
        }
        let rest = rest.replace("|:", "|").replace(":|", "|").replace("||", "|").replace("|]", "|");
        let parts = Vec::from_iter(rest.split('|'));
        above = (text, Vec::new());
        for (index, part) in parts.iter().enumerate() {
            let is_metre = |word: &&str| TimeSignature::parse(word.trim_matches(['(', ')'])).is_some();
            let said = Vec::from_iter(
                part.split_whitespace().enumerate().filter(|(at, it)| *at > 0 || !is_metre(it)).map(|it| it.1),
            );
            let words = with_shared_beats(typed::words(&said.join(" ")));
            let has_time = words.iter().any(|word| !matches!(word, Word::Key(_) | Word::Cadence(_)));
            match bars.last_mut() {
                Some(last) if matches!(words[..], [Word::Cadence(_)]) => last.words.extend(words),
                _ => keys.extend(words),
            }
            if has_time || index > 0 && index + 1 < parts.len() {
                bars.push(TypedBar { number: number.take(), words: std::mem::take(&mut keys), cadence: None, line });
            }
            above.1.push(bars.len().checked_sub(1));
        }
    }
    bars
}

/// The cadences of a line that has nothing else but barlines or a bar's number, each with the column at which it starts.
fn cadences_alone(line: &str) -> Option<Vec<(usize, CadenceName)>> {
    let name = |text: &str| match &*Vec::from_iter(typed::words(text).into_iter().filter(|it| *it != Word::Hold)) {
        [] => Some(None),
        [Word::Cadence(name)] => Some(Some(*name)),
        _ => None,
    };
    let (mut column, mut all) = (0, Vec::new());
    let text = if numbered(line).0.is_some() { numbered(line).1 } else { line };
    // Abbreviations may stand side by side, and a name in words is parted from the next by more than a space.
    let is_short = text.split_whitespace().all(|word| word == word.to_uppercase());
    for part in text.replace('|', " ").replace('\t', "    ").split(if is_short { " " } else { "  " }) {
        all.extend(name(part)?.map(|name| (column, name)));
        column += part.chars().count() + if is_short { 1 } else { 2 };
    }
    Some(all).filter(|all| (1..=MOST_CADENCES).contains(&all.len()))
}

/// In a chart, `G~Am` shares one beat. Every other beat is then held for as long.
fn with_shared_beats(words: Vec<Word>) -> Vec<Word> {
    let count = |word: &Word| if let Word::Chord(text) = word { text.split('~').count() } else { 1 };
    if words.iter().all(|word| count(word) == 1) {
        return words;
    }
    let beat = |word: Word| match &word {
        Word::Chord(text) => {
            let each = (12 / count(&word)).max(1);
            let own = |name: &str| if name == "." { Word::Hold } else { Word::Chord(name.into()) };
            text.split('~').flat_map(|name| [own(name)].into_iter().chain(vec![Word::Hold; each - 1])).collect()
        }
        Word::Hold => vec![Word::Hold; 12],
        _ => vec![word],
    };
    words.into_iter().flat_map(beat).collect()
}

pub(super) fn read(text: &str, score: &Score, hint: KeyHint<'_>) -> Result<Labels> {
    let (typed, first) = (bars(&folded::unfolded(text)?), score.metre().map(|metre| metre.steady(score.first_onset())));
    let first = first.ok_or_else(|| Error::malformed("its music has no bars to place it in"))?;
    let has_numbers = typed.iter().any(|bar| bar.number.is_some() && !bar.words.is_empty());
    let halves = Vec::from_iter(score.measures()?);
    let whole = |halves: &[Measure]| Measure { end: halves[halves.len() - 1].end, ..halves[0] };
    let measures = Vec::from_iter(
        halves.chunk_by(|a, b| a.downbeat == b.downbeat && (a.number == b.number || !has_numbers)).map(whole),
    );
    let opening = measures.partition_point(|measure| measure.end <= first + 0.1 * measure.beat);
    let has_pickup = measures.get(opening).is_some_and(|measure| first > measure.downbeat + 0.4 * measure.beat);
    let (placer, mut best) = (Placer::new(score, hint), None::<(f64, Labels)>);
    for skipped in 0..=usize::from(has_pickup) {
        let labels = placed(&typed, &measures, opening + skipped, score, &placer)?;
        let fit =
            placer.durations.fit(labels.list.iter().take(OPENING.min(labels.list.len().max(2) - 1))).unwrap_or(0.0);
        if best.as_ref().is_none_or(|(best, _)| fit > *best) {
            best = Some((fit, labels));
        }
    }
    Ok(best.map(|(_, labels)| labels).unwrap_or_default())
}

/// `next` is the place among `measures` of the first bar, unless that has a number.
fn placed(
    typed: &[TypedBar],
    measures: &[Measure],
    mut next: usize,
    score: &Score,
    placer: &Placer<'_>,
) -> Result<Labels> {
    let mut places = std::collections::BTreeSet::from_iter(measures.iter().map(|measure| measure.number).zip(0..));
    let (mut groups, mut lost) = (Vec::new(), Vec::<usize>::new());
    let (numbers, mut cadences) = (std::collections::BTreeMap::from_iter(places.iter().copied()), Vec::new());
    for TypedBar { number, words, cadence, line } in typed {
        if let Some(name) = cadence.filter(|_| words.is_empty()) {
            cadences.push((number.and_then(|number| numbers.get(&number).map(|&place| &measures[place])), name, *line));
            continue;
        }
        if let Some(number) = *number {
            let found = places.range((number, 0)..=(number, usize::MAX)).next().copied();
            next = found.and_then(|found| places.take(&found)).map_or(measures.len(), |found| found.1);
        }
        cadences.extend(cadence.map(|name| (measures.get(next), name, *line)));
        match measures.get(next) {
            Some(measure) => {
                let has_beats = words.contains(&Word::Hold);
                let [start, end] = [measure.start, measure.end].map(|time| score.tick_at_steady(time));
                let start = if has_beats { start } else { start.max(score.first_onset()).min(end) };
                groups.push(Group { start, end, words: words.clone(), is_bar: true, line: Some(*line) });
            }
            None => lost.extend((!words.is_empty()).then_some(*line)),
        }
        next += 1;
    }
    let mut labels = placer.labels(groups)?;
    for (measure, name, line) in cadences {
        let [start, end] = measure.map_or([0; 2], |it| [it.start, it.end].map(|time| score.tick_at_steady(time)));
        let [first, after] = [start, end].map(|tick| labels.list.partition_point(|label| label.start < tick));
        let from = first.saturating_sub(4);
        name_cadence(&mut Vec::from_iter(&mut labels.list[from..after]), first - from, name);
        labels.faults.extend((after == 0).then(|| without_chords().at(format!("line {line}"))));
    }
    let cause = format!("the music has no such bar (bars left out: {})", lost.len());
    labels.losses.extend(lost.first().map(|line| Warning::new(cause).at(format!("line {line}"))));
    Ok(labels)
}
