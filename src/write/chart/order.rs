//! The names of a chart's sections, and the order in which they are played: `Intro (A1 A2 B) x3 C x2`.

use crate::chart::{Chart, Kind, Pass};

/// A group in brackets has at most this many names.
const LONGEST_GROUP: usize = 12;

/// A name in the order, or a sign around some.
#[derive(Clone, PartialEq)]
pub(in crate::write) struct Word {
    pub(in crate::write) text: String,
    /// The places of the bars at which it starts and ends, each time that it is played.
    pub(in crate::write) times: Vec<[usize; 2]>,
}

/// Each section's. One without a name is the whole piece.
pub(super) fn names(chart: &Chart<'_>) -> Vec<String> {
    let (mut letters, mut free) = (0.., 1..);
    let lettered = |count: usize| {
        let letter = |place: usize| char::from(b'A' + (place % 26) as u8);
        String::from_iter(
            [count / 676, count / 26].into_iter().filter(|&it| it > 0).map(|it| letter(it - 1)).chain([letter(count)]),
        )
    };
    let name = |section: &crate::chart::Section<'_>| match section.kind {
        Kind::Whole => String::new(),
        Kind::Lettered => lettered(letters.next().unwrap_or(0)),
        Kind::Intro if section.bars.len() == 1 && section.bars[0].number == 0 => "Pickup".into(),
        Kind::Intro => "Intro".into(),
        Kind::Outro => "Outro".into(),
        Kind::Free => free.next().filter(|&count| count > 1).map_or("Free".into(), |count| format!("Free-{count}")),
    };
    chart.sections.iter().map(name).collect()
}

/// For each section, how often it is played in a row, if that is always the same and its endings are taken in turn.
/// Repeat signs can then say it. Otherwise it is 1, and the order says it.
pub(super) fn repeats(chart: &Chart<'_>) -> Vec<usize> {
    let mut counts = vec![None; chart.sections.len()];
    for run in chart.runs() {
        let (section, endings) = (run[0].section, chart.sections[run[0].section].endings.len());
        let is_plain = endings == 0 || run.iter().map(|pass| pass.ending).eq(0..endings);
        counts[section] =
            Some(if is_plain && counts[section].is_none_or(|count| count == run.len()) { run.len() } else { 1 });
    }
    counts.into_iter().map(|count| count.unwrap_or(1)).collect()
}

pub(super) fn words(chart: &Chart<'_>, names: &[String], repeats: &[usize]) -> Vec<Word> {
    let word = |passes: &[Pass]| {
        let (first, last) = (passes[0], passes[passes.len() - 1]);
        let (section, name) = (&chart.sections[first.section], &names[first.section]);
        let is_in_turn = repeats[first.section] > 1;
        let ending =
            if is_in_turn || section.endings.is_empty() { String::new() } else { (first.ending + 1).to_string() };
        let times = if is_in_turn || passes.len() == 1 { String::new() } else { format!(" x{}", passes.len()) };
        let end = last.start + section.route(last.ending).count();
        Word { text: format!("{name}{ending}{times}"), times: vec![[first.start, end]] }
    };
    let same = |a: &Pass, b: &Pass| a.section == b.section && (a.ending == b.ending || repeats[a.section] > 1);
    let all = Vec::from_iter(chart.passes.chunk_by(same).map(word));
    let (mut words, mut rest) = (Vec::new(), &all[..]);
    while !rest.is_empty() {
        let is_first = |group: &&[Word]| group.iter().zip(rest).all(|(a, b)| a.text == b.text);
        let counts = (1..=LONGEST_GROUP.min(rest.len()))
            .map(|size| (size, rest.chunks_exact(size).take_while(is_first).count()));
        let (size, count) = counts.rev().max_by_key(|&(size, count)| size * (count - 1)).unwrap_or((1, 1));
        for place in 0..size {
            let times = (0..count).map(|time| rest[time * size + place].times[0]).collect();
            let open = if count > 1 && place == 0 { "(" } else { "" };
            let close = if count > 1 && place + 1 == size { format!(") x{count}") } else { String::new() };
            words.push(Word { text: format!("{open}{}{close}", rest[place].text), times });
        }
        rest = &rest[size * count..];
    }
    words
}
