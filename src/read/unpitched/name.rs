//! Recognising drums, or an instrument's compass, from the words of a track's name.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::keyswitch::Compass;
use crate::score::Part;

type WordList = LazyLock<BTreeSet<&'static str>>;

/// Words for drums, in the singular.
static DRUMS: WordList = LazyLock::new(|| {
    listed(
        "drum drumkit drumset drumloop drumline drm dr perc percus percussion percussione percussioni \
    percusion percusión percussão kick bassdrum snare bd sd hihat hh hat cymbal cym crash ride tomtom clap \
    handclap rimshot cowbell tambourine tamb shaker maraca cabasa clave guiro conga bongo timbale woodblock \
    cajon metronome click batterie bateria batería batteria schlagzeug trommel trommeln slagwerk trummor rummut \
    perkusja барабаны ударные ドラム ドラムス パーカッション 鼓 架子鼓 드럼",
    )
});
/// Words that may stand beside one of those in a name that says nothing else.
static NEUTRAL: WordList = LazyLock::new(|| {
    listed(
        "track trk part ch channel midi gm gs xg kit set loop sub main standard std sample electronic \
    acoustic e l r and bass hi open closed rock pop jazz room power tr",
    )
});
/// Words that make it a pitched instrument, or a part that has one too.
static PITCHED: WordList = LazyLock::new(|| {
    listed(
        "steel steeldrum pan hang tongue kettle timpani timp mallet pitched tuned melodic chromatic \
    keyboard organ org piano guitar gt gtr string brass lead pad melody vocal voice chord bell marimba vibe \
    vibraphone xylophone glockenspiel no without",
    )
});
static GUITARS: WordList = LazyLock::new(|| listed("guitar gtr guitare guitarra chitarra gitarre гитара ギター"));
/// Instruments that go no lower than the cello.
static HIGH: WordList = LazyLock::new(|| {
    listed(
        "violin vln vn violino violini violine violinen violon violín violines geige fiddle viola viole vla bratsche \
    cello celli violoncello violoncelli violoncelle vc vlc flute flûte flauto flauti flöte flauta piccolo recorder oboe oboi \
    hautbois clarinet clarinetto clarinette klarinette clarinete trumpet tpt tromba trompete trompette trompeta cornet \
    flugelhorn скрипка флейта バイオリン ヴァイオリン フルート",
    )
});
/// Words that make it a lower instrument, or a part that has one too.
static LOW: WordList = LazyLock::new(|| {
    listed(
        "bass basse basses basso bassi bajo baixo contrabass contrabasses contra cb db baritone piano pno klavier \
    keyboard organ harp harpsichord continuo orchestra tutti concerto sonata бас ベース",
    )
});
/// Short or everyday words, which count only in a name that says nothing else.
const AMBIGUOUS: [&str; 7] = ["dr", "sd", "bd", "hat", "ride", "crash", "clave"];

pub(super) fn is_drums(part: &Part) -> bool {
    let name = part.name.to_lowercase();
    let words = words(&name);
    let is_toms = words.contains(&"toms") || words == ["tom", "tom"];
    let says_nothing_else = words.iter().all(|word| is_in(&DRUMS, word) || is_in(&NEUTRAL, word));
    // The first track's name is often the title of the piece.
    let counts =
        |word: &&str| is_in(&DRUMS, word) && (says_nothing_else || part.track > 1 && !AMBIGUOUS.contains(word));
    (is_toms || words.iter().any(counts)) && !is_pitched(part)
}

/// Whether its name or program says that it has pitch.
pub(super) fn is_pitched(part: &Part) -> bool {
    let name = part.name.to_lowercase();
    let words = words(&name);
    // "Drum and bass" has a bass, and "bass drum" has none.
    words.last() == Some(&"bass")
        || words.iter().any(|word| is_in(&PITCHED, word))
        // The glockenspiel to the tubular bells, the timpani and the steel drums.
        || matches!(part.program, Some(10..=15 | 48 | 115))
}

/// The compass of the one kind of instrument that its name has.
pub(super) fn compass(part: &Part) -> Option<Compass> {
    let name = part.name.to_lowercase();
    let words = words(&name);
    match [&LOW, &GUITARS, &HIGH].map(|list| words.iter().any(|word| is_in(list, word))) {
        [false, true, false] => Some(Compass::Guitar),
        [false, false, true] => Some(Compass::FromCello),
        _ => None,
    }
}

fn words(name: &str) -> Vec<&str> {
    name.split(|c: char| !c.is_alphabetic()).flat_map(parted).filter(|word| !word.is_empty()).collect()
}

/// Parts words that are run together, as in `subdrums`.
fn parted(word: &str) -> [&str; 2] {
    let mut pairs = NEUTRAL.iter().filter_map(|&first| Some([first, word.strip_prefix(first)?]));
    pairs.find(|[first, rest]| first.len() > 1 && rest.len() > 3 && is_in(&DRUMS, rest)).unwrap_or([word, ""])
}

fn listed(words: &str) -> BTreeSet<&str> {
    words.split_whitespace().collect()
}

fn is_in(list: &WordList, word: &str) -> bool {
    list.contains(word) || word.strip_suffix('s').is_some_and(|singular| list.contains(singular))
}
