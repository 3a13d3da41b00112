//! Form: the sections of a piece, each with its endings and with the changes that its repeats vote for.
//!
//! The choruses of a standard vote first or, if it has none, any long repeats. That takes out enough of the players'
//! liberties for the sections within them to be found.

use std::ops::{Range, RangeInclusive};

use super::bar::ChartBar;
use super::choruses::{self, Choruses};
use super::likeness::{self, Likeness};
use super::repeats::{self, Repeat, Search};
use super::vote::{outvote, vote};
use crate::limit;
use crate::score::Score;

/// A piece is folded only if it has this many bars, and this share of them is saved.
const FEWEST_BARS: usize = 12;
const LEAST_SAVED: f64 = 0.15;
/// The likeness that a repeat needs in a score, whose chords should not be outvoted.
const IN_A_SCORE: f64 = 0.96;
/// Elsewhere, how far below the piece's [fidelity](Likeness::fidelity) a repeat may be, and how much further an ending.
const LEEWAY: f64 = 0.1;
const ENDINGS_LEEWAY: f64 = 0.25;
/// The bars of a passage that votes first, and of a section.
const LONG_REPEATS: RangeInclusive<usize> = 16..=72;
const SECTIONS: RangeInclusive<usize> = 4..=12;
/// So many bars between two sections are part of the first one's ending.
const LONGEST_LINK: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    /// All of a piece in which too little repeats.
    Whole,
    Lettered,
    /// What is played only before all that repeats, or only after it.
    Intro,
    Outro,
    /// Out of tempo.
    Free,
}

pub(crate) struct Section<'a> {
    pub(crate) kind: Kind,
    /// Those of every pass, and then those of each ending.
    pub(crate) bars: Vec<ChartBar<'a>>,
    /// Where each ending is among them. There are none, or several.
    pub(crate) endings: Vec<Range<usize>>,
}

/// One time through a section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    pub(crate) section: usize,
    pub(crate) ending: usize,
    /// The place of its first bar among those of the piece.
    pub(crate) start: usize,
}

impl Section<'_> {
    /// The places of the bars that are played, if it is left by this ending.
    pub(crate) fn route(&self, ending: usize) -> impl Iterator<Item = usize> + use<> {
        let body = self.endings.first().map_or(self.bars.len(), |first| first.start);
        (0..body).chain(self.endings.get(ending).cloned().unwrap_or_default())
    }

    fn reads_as(&self, other: &Self) -> bool {
        (self.kind, &self.endings, self.bars.len()) == (other.kind, &other.endings, other.bars.len())
            && self.kind == Kind::Lettered
            && self.bars.iter().zip(&other.bars).all(|(a, b)| a.reads_as(b))
    }

    /// The fewest whole lines of four bars that it only repeats.
    fn period(&self) -> usize {
        let repeats = |&period: &usize| {
            self.bars.len().is_multiple_of(period)
                && self.bars.iter().zip(&self.bars[period..]).all(|(a, b)| a.reads_as(b))
        };
        let may_repeat = self.endings.is_empty() && self.kind != Kind::Free;
        (4..self.bars.len()).step_by(4).filter(|_| may_repeat).find(repeats).unwrap_or(self.bars.len())
    }
}

pub(super) type Form<'a> = (Vec<Section<'a>>, Vec<Pass>);

pub(super) fn whole<'a>(bars: &[ChartBar<'a>]) -> Form<'a> {
    let section = Section { kind: Kind::Whole, bars: bars.into(), endings: Vec::new() };
    (vec![section], vec![Pass { section: 0, ending: 0, start: 0 }])
}

pub(super) fn find<'a>(bars: &[ChartBar<'a>], score: &Score) -> Form<'a> {
    if !(FEWEST_BARS..=limit::FOLDED_BARS).contains(&bars.len()) {
        return assembled(bars, &Likeness::new(&[]), &[], 1.0);
    }
    let (likeness, novelty) = (Likeness::new(bars), likeness::novelty(bars, score));
    // A pickup is part of no repeat.
    let mut is_taken = Vec::from_iter(bars.iter().map(|bar| bar.is_free || bar.start > 0));
    let least = if score.is_written() { IN_A_SCORE } else { likeness.fidelity() - LEEWAY };

    let (plain, mut voted) = (Likeness::plain(bars), bars.to_vec());
    let choruses = Choruses::find(bars, &plain).filter(|_| !score.is_written());
    let strains = choruses.map_or(Vec::new(), |choruses| choruses.repeats(&plain, bars.len()));
    if strains.is_empty() {
        let long =
            Search { likeness: &likeness, novelty: &novelty, lengths: LONG_REPEATS, least }.run(is_taken.clone());
        long.iter().for_each(|it| outvote(&mut voted, &likeness, it, it.length - repeats::ending(it.length)));
    }
    for strain in &strains {
        outvote(&mut voted, &plain, strain, strain.length);
        strain.take(&mut is_taken);
    }

    let likeness = Likeness::new(&voted);
    let least = least.max(likeness.fidelity() - LEEWAY);
    let mut repeats = choruses::merged(strains, &Likeness::plain(&voted));
    repeats.extend(Search { likeness: &likeness, novelty: &novelty, lengths: SECTIONS, least }.run(is_taken));
    let form =
        assembled(&voted, &likeness, &repeats, if score.is_written() { IN_A_SCORE } else { least - ENDINGS_LEEWAY });
    let printed: usize = form.0.iter().map(|section| section.bars.len()).sum();
    if printed as f64 <= (1.0 - LEAST_SAVED) * bars.len() as f64 { form } else { assembled(bars, &likeness, &[], 1.0) }
}

/// The section that is played over each of `times`, with the ending of each. Endings that are `alike` enough are one.
fn section<'a>(
    bars: &[ChartBar<'a>],
    likeness: &Likeness,
    (times, length): (&[Range<usize>], usize),
    alike: f64,
) -> (Section<'a>, Vec<usize>) {
    let body = length - repeats::ending(length);
    let (mut groups, mut endings) = (Vec::<Vec<Range<usize>>>::new(), Vec::new());
    for tail in times.iter().map(|time| time.start + body..time.end) {
        let fit = |group: &[Range<usize>]| {
            let fits = group.iter().map(|other| likeness.mean([tail.start, other.start], tail.len()));
            if group[0].len() == tail.len() { fits.sum::<f64>() / group.len() as f64 } else { f64::MIN }
        };
        let best = (0..groups.len()).max_by(|&a, &b| fit(&groups[a]).total_cmp(&fit(&groups[b])));
        let group = best.filter(|&group| fit(&groups[group]) >= alike).unwrap_or(groups.len());
        groups.resize(groups.len().max(group + 1), Vec::new());
        groups[group].push(tail);
        endings.push(group);
    }
    let voted = |times: &[Range<usize>], count: usize| {
        let places = |bar: usize| Vec::from_iter(times.iter().map(|time| time.start + bar));
        Vec::from_iter((0..count).map(|bar| vote(bars, likeness, &places(bar))))
    };
    let (mut bars, mut tails) = (voted(times, body), Vec::from_iter(groups.iter().map(|it| voted(it, it[0].len()))));
    // What all endings open with is part of the body.
    let is_shared = |tails: &[Vec<ChartBar<'_>>]| {
        tails.iter().all(|tail| tail.len() > usize::from(tails.len() > 1) && tail[0].reads_as(&tails[0][0]))
    };
    while is_shared(&tails) {
        bars.push(tails[0][0].clone());
        tails.iter_mut().for_each(|tail| drop(tail.remove(0)));
    }
    let mut places = Vec::new();
    for tail in tails.into_iter().filter(|tail| !tail.is_empty()) {
        places.push(bars.len()..bars.len() + tail.len());
        bars.extend(tail);
    }
    (Section { kind: Kind::Lettered, bars, endings: places }, endings)
}

/// The sections of `repeats`, and one for each run of bars between them.
fn assembled<'a>(bars: &[ChartBar<'a>], likeness: &Likeness, repeats: &[Repeat], alike: f64) -> Form<'a> {
    if repeats.is_empty() && !bars.iter().any(|bar| bar.is_free) {
        return whole(bars);
    }
    let mut is_taken = vec![false; bars.len()];
    repeats.iter().for_each(|repeat| repeat.take(&mut is_taken));
    // Each section, with the start and the ending of each pass.
    let mut found = Vec::<(Section<'a>, Vec<(usize, usize)>)>::new();
    for Repeat { length, starts } in repeats {
        let linked = |&start: &usize| {
            let end = start + length;
            let link = (end..bars.len()).take_while(|&bar| !is_taken[bar] && !bars[bar].is_free).count();
            let end = end + if link <= LONGEST_LINK && end + link < bars.len() { link } else { 0 };
            is_taken[start..end].fill(true);
            start..end
        };
        let times = Vec::from_iter(starts.iter().map(linked));
        let (section, endings) = section(bars, likeness, (&times, *length), alike);
        found.push((section, starts.iter().copied().zip(endings).collect()));
    }
    let places = Vec::from_iter(0..bars.len());
    let runs = places.chunk_by(|&a, &b| (is_taken[a], bars[a].is_free) == (is_taken[b], bars[b].is_free));
    for run in runs.filter(|run| !is_taken[run[0]]) {
        let (start, end) = (run[0], run[0] + run.len());
        let is_short = run.len() <= 8 && !repeats.is_empty();
        let kind = match () {
            () if bars[start].is_free => Kind::Free,
            () if is_short && start == 0 => Kind::Intro,
            () if is_short && end == bars.len() => Kind::Outro,
            () => Kind::Lettered,
        };
        found.push((Section { kind, bars: bars[start..end].into(), endings: Vec::new() }, vec![(start, 0)]));
    }
    found.sort_by_key(|(_, times)| times[0].0);

    let (mut sections, mut passes) = (Vec::<Section<'a>>::new(), Vec::new());
    for (mut own, times) in found {
        let (length, period) = (own.bars.len(), own.period());
        own.bars.truncate(period);
        let section = sections.iter().position(|other| other.reads_as(&own)).unwrap_or(sections.len());
        sections.extend((section == sections.len()).then_some(own));
        for (start, ending) in times {
            passes.extend((start..start + length).step_by(period).map(|start| Pass { section, ending, start }));
        }
    }
    passes.sort_by_key(|pass| pass.start);
    (sections, passes)
}
