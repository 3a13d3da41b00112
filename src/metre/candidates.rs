//! What may be made of a file's grid, and the evidence for each choice. The [judge](super::judge) weighs it.
//!
//! The music is taken in *steady* time, in which every beat of the file's grid lasts one period.

use std::collections::BTreeMap;

use super::bars::{self, Costs};
use super::beats::Penalties;
use super::clues::{Clue, Clues};
use super::evidence::Hearing;
use super::fit::{self, NEAR, Weighted};
use super::heads::BEAT;
use super::performance::Performance;
use super::track::{self, Hints};
use super::tracked::TrackedBeat;
use crate::neural::Network;
use crate::score::{Beat, Grid};

/// Barlines that are to move do so for long stretches.
const COSTS: Costs = Costs { change: 30.0, odd_bar: 10.0 };
/// Longer bars are not counted anew.
const LONGEST_BAR: u8 = 12;
/// If more of the beats' weight than this is on the file's beats, no others are tracked to compare with them.
const PLAINLY_ON_BEATS: f64 = 0.85;

/// Who chose the grid's time signatures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Author {
    /// Perhaps nobody: it is 4/4 from tick 0 on.
    Default,
    File,
    /// The user, who did not say where the bars start.
    User,
    /// The file, and the user agrees.
    Both,
}

/// What to do with a grid.
#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Right,
    /// With the beats that take its place, in steady time.
    Mended(Grid, Vec<Beat>),
    /// It has the tempo and no more.
    Drifting,
    Meaningless,
}

/// A grid under test.
pub(crate) struct Case {
    /// In steady time.
    pub(crate) performance: Performance,
    /// The file's beats, of which the first is at 0.
    pub(crate) written: Vec<Beat>,
    pub(crate) period: f64,
    pub(crate) author: Author,
}

impl Case {
    /// Each verdict that is possible, with its clues. The first is that the grid is right, which needs none.
    pub(crate) fn candidates(&self, hearing: &Hearing, network: &Network) -> Vec<(Verdict, Clues)> {
        let times = Vec::from_iter(hearing.frames.iter().map(|frame| frame.time / self.period));
        let weights = times.iter().zip(&hearing.posteriors).map(|(&time, it)| [time, it.probability(BEAT)]);
        let weights = Weighted(weights.collect());
        let phase = weights.heaviest_phase();
        let misfit = self.misfit(&times, &weights, phase);
        let drifting = Clues::from([
            (Clue::Drifting, 1.0),
            (Clue::DriftingEvenness, fit::local_evenness(&times)),
            (Clue::DriftingFew, (times.len() as f64).sqrt().recip()),
        ]);
        let mut candidates = vec![
            (Verdict::Right, Clues::default()),
            (Verdict::Meaningless, misfit),
            (Verdict::Drifting, misfit + drifting),
        ];

        let mut without_drums = None;
        let mut barlines = |own: &[Beat], other: &[Beat]| {
            let clues = hearing.for_barlines(own, other)?;
            let notes = without_drums.get_or_insert_with(|| self.without_drums(network));
            let by_notes = notes.as_ref().and_then(|notes: &Hearing| notes.for_barlines(own, other)).unwrap_or(clues);
            Some(clues + self.claim() + Clues::from([(Clue::NotesAlone, by_notes[Clue::Downbeats])]))
        };
        let mut grids = vec![(self.written.clone(), Clues::default())];
        if phase.abs() > NEAR {
            let moved = self.written.iter().map(|beat| Beat { time: beat.time + phase * self.period, ..*beat });
            let clues = self.offset(hearing, &weights, phase);
            grids.push((moved.collect(), clues));
            candidates.push((Verdict::Mended(Grid::Shifted, grids[1].0.clone()), clues));
        }
        for (index, (own, clues)) in grids.iter().enumerate() {
            let Some(recounted) = self.recounted(hearing, own) else { continue };
            let Some(more) = barlines(own, &recounted) else { continue };
            let both = Clues::from([(Clue::OffsetAndBarlines, index as f64)]);
            candidates.push((Verdict::Mended(Grid::Shifted, recounted), *clues + more + both));
        }
        let on_beats = weights.share_at(phase);
        if self.author == Author::Default && on_beats < PLAINLY_ON_BEATS {
            let tracked = track::decode(&hearing.frames, &hearing.posteriors, Penalties::STEADY, Hints::default());
            let is_other = 2 * tracked
                .iter()
                .filter(|beat| {
                    fit::miss(beat.time / self.period - phase, 0.5).abs() > NEAR || beat.signature.is_compound()
                })
                .count()
                > tracked.len()
                || (tracked.len() as f64 / self.written.len() as f64).log2().abs() > 0.3;
            if let Some(clues) = barlines(&self.written, &tracked).filter(|_| is_other) {
                let compound = tracked.iter().filter(|beat| beat.signature.is_compound()).count();
                let more = Clues::from([
                    (Clue::Tracked, 1.0),
                    (Clue::TrackedOffBeats, 1.0 - on_beats),
                    (Clue::TrackedLoose, 1.0 - fit::evenness(&times)),
                    (Clue::TrackedCompound, compound as f64 / tracked.len() as f64 * misfit[Clue::Exact]),
                ]);
                candidates.push((Verdict::Mended(Grid::Replaced, tracked), clues + more));
            }
        }
        candidates
    }

    /// For a grid that the notes do not keep to. `times` are in beats.
    fn misfit(&self, times: &[f64], weights: &Weighted, phase: f64) -> Clues {
        let (evenness, few) = (fit::evenness(times), (times.len() as f64).sqrt().recip());
        let [exact, near] = fit::shares_on_grid(times);
        Clues::from([
            (Clue::Misfit, 1.0),
            (Clue::Evenness, evenness),
            (Clue::Steadiness, weights.steadiness(phase)),
            (Clue::OnBeats, weights.share_at(phase)),
            (Clue::Exact, exact),
            (Clue::Near, near),
            (Clue::Few, few),
            (Clue::FewExact, few * exact),
            (Clue::FewNear, few * near),
            (Clue::FewOnBeats, few * weights.share_at(phase)),
        ])
    }

    /// For beats that are all later by `phase`.
    fn offset(&self, hearing: &Hearing, weights: &Weighted, phase: f64) -> Clues {
        let bass = hearing.bass_line();
        Clues::from([
            (Clue::Offset, 1.0),
            (Clue::OffsetBeats, weights.share_at(phase)),
            (Clue::OwnBeats, weights.share_at(0.0)),
            (Clue::OffsetBass, bass.share_at(phase) - bass.share_at(0.0)),
            (Clue::OffsetHalf, f64::from(phase.abs() > 0.5 - NEAR)),
            (Clue::OffsetFew, (hearing.frames.len() as f64).sqrt().recip()),
            (Clue::OffsetUser, f64::from(self.author == Author::User)),
        ])
    }

    /// Whether it was played in under a default signature, as its many velocities and loose ends show. Its barlines are
    /// then wherever the recording happened to start.
    pub(crate) fn is_played_in(&self) -> bool {
        let notes = || self.performance.onsets.iter().filter(|onset| onset.pitch().is_some());
        let velocities = notes().fold(0_u128, |bits, note| bits | 1 << note.velocity as u32);
        let ends = Vec::from_iter(notes().map(|note| note.end / self.period));
        self.author == Author::Default && velocities.count_ones() >= 24 && fit::local_evenness(&ends) < 0.6
    }

    /// What claim the file has to its barlines.
    fn claim(&self) -> Clues {
        Clues::from([
            (Clue::Chosen, f64::from(matches!(self.author, Author::File | Author::Both))),
            (Clue::User, f64::from(self.author == Author::User)),
            (Clue::PlayedIn, f64::from(self.is_played_in())),
        ])
    }

    /// `None` if it has no drums, or nothing else.
    fn without_drums(&self, network: &Network) -> Option<Hearing> {
        let mut notes = self.performance.clone();
        notes.onsets.retain(|onset| onset.pitch().is_some());
        (1..self.performance.onsets.len())
            .contains(&notes.onsets.len())
            .then(|| Hearing::new(&notes, self.period, network))
    }

    /// The same beats in the bars that the network favours. They are as long as the file's commonest or, under the
    /// default signature, may also be of three, five or seven.
    fn recounted(&self, hearing: &Hearing, beats: &[Beat]) -> Option<Vec<Beat>> {
        let mut uses = BTreeMap::<u8, usize>::new();
        beats.iter().for_each(|beat| *uses.entry(beat.signature.beats()).or_default() += 1);
        uses.retain(|_, uses| 10 * *uses >= beats.len());
        let others: &[u8] = if self.author == Author::Default { &[3, 5, 7] } else { &[] };
        let counts: Vec<u8> = uses.into_keys().chain(others.iter().copied()).collect();
        counts.iter().max().filter(|&&longest| longest <= LONGEST_BAR)?;
        let tracked: Vec<TrackedBeat> = beats.iter().map(|beat| hearing.on_frames(beat)).collect();
        let is_users = matches!(self.author, Author::User | Author::Both);
        let costs = if is_users { Costs { odd_bar: f64::INFINITY, ..COSTS } } else { COSTS };
        let places = bars::places(&tracked, &hearing.posteriors, (&counts, costs));
        Some(beats.iter().zip(places).map(|(beat, place)| place.beat(beat.time, beat.signature)).collect())
    }
}
