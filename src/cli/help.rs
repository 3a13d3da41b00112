//! The examples in `--help` and in the manual page.

use clap::Command;

pub(super) const STATUS: &str = "0 if every input was analysed, 1 if any failed, 2 for a wrong call.";
pub(super) const ENVIRONMENT: [(&str, &str); 2] = [
    ("CLAUSULA_CORPORA", "The folder that holds the fetched corpora."),
    ("NO_COLOR", "If it is set, nothing is coloured."),
];
pub(super) const FORCE: &str = "Replace whatever is in the way, even music or a read-only file, and keep no copy of it";
pub(super) const FILE_OR_FOLDER: &str =
    "Write to this file, not to standard output. A folder, such as results/, gets a file for each input";

/// The words that follow `clausula`, and what they do. These are under `clausula` itself.
const OVERVIEW: &[(&str, &str)] = &[
    ("analyze song.mid", "Chords and numerals, bar by bar"),
    ("analyze song.mid -o song.html", "A page to see, hear and correct them on"),
    ("key music --format csv", "The key of every file in a folder"),
];
/// Each of these is under the command that it starts with.
const EXAMPLES: &[(&str, &str)] = &[
    ("analyze song.mid", "Chords and numerals, bar by bar"),
    ("analyze song.mid -o song.html", "A page to see, hear and correct them on"),
    ("analyze song.mid --format chart", "A chart to play from"),
    ("analyze song.mid --format chart --transpose -2 --capo 3", "The same a tone lower, in the shapes for a capo"),
    ("analyze score.musicxml -o labelled.musicxml", "The score, with symbols and numerals added"),
    ("analyze song.mid --labels homework.rntxt", "Your own labels, and the model's for the rest"),
    ("analyze music --format rntxt -o results/", "RomanText for every file in a folder"),
    ("cadences song.mid", "Where the phrases end, and how"),
    ("notes song.mid --format csv", "Every note, with its role"),
    ("key music --format csv", "The key of every file in a folder"),
    ("key song.mid --local --method hmm", "Key regions, by the published HMM"),
    ("chroma song.mid -o chroma.csv", "A frame a row"),
    ("events song.mid --raw", "Cut at every onset and offset"),
    ("beats song.mid --meter estimate", "Beats from the notes alone"),
    ("info song.mid", "The parts, with the numbers that --tracks takes"),
    ("compare song.mid homework.rntxt", "The places where the labels differ"),
    ("compare song.mid homework.rntxt -o marked.html", "The same, on a page with the notes"),
    ("stats music", "The commonest chords, progressions, modulations and cadences"),
    ("stats music --by file --format csv", "Those of each file"),
    ("stats music --only progressions --top 20 -o graph.dot", "A graph for Graphviz"),
    ("find \"ii65 V7 I\" music", "This progression, in any key"),
    ("find \"ii6 V7 I PAC\" music", "Only where it makes a perfect authentic cadence"),
    ("find \"V7 * I\" music --any-inversion", "With any one chord between, over any bass"),
    ("train chords corpus --model breve-plus -o mine.json", "A perceptron"),
    ("train chords corpus --init auto -o mine.json", "The built-in model, adapted"),
    ("train key corpus --method gaussian -o my-keys.json", "A Gaussian HMM for each key"),
    ("train beats corpus --init beats -o my-beats.json", "The built-in model, adapted"),
    ("train cadences corpus --init cadences -o my-cadences.json", "The built-in model, adapted"),
    ("eval chords corpus --model breve", "A built-in model's accuracy"),
    ("eval key corpus --method profile", "A method's accuracy and weighted score"),
    ("eval beats corpus", "The F-measures of beats and downbeats"),
    ("eval cadences corpus", "Those of cadences, phrases, suspensions and pivot chords"),
    ("eval charts corpus", "How true the charts are to its chords, and how short"),
    ("model list", "Every built-in model"),
    ("model show breve", "The paper's 43 weights"),
    ("corpus list", "The public corpora"),
    ("corpus fetch when-in-rome", "Download one"),
    ("corpus check corpus --labels", "Every label, with its fit to the notes"),
    ("completions bash > ~/.local/share/bash-completion/completions/clausula", "For bash"),
    ("man > ~/.local/share/man/man1/clausula.1", "Then `man clausula` works"),
    ("schema > analysis.schema.json", "For a validator"),
];

/// Those of a command and of the commands under it. The empty name is that of `clausula` itself.
pub(super) fn examples(name: &str) -> impl Iterator<Item = (String, &'static str)> {
    let is_own =
        move |words: &str| words.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with(' '));
    let overview = if name.is_empty() { OVERVIEW } else { &[] };
    let own = EXAMPLES.iter().filter(move |example| is_own(example.0));
    overview.iter().chain(own).map(|&(words, what)| (format!("clausula {words}"), what))
}

pub(super) fn with_examples(command: Command) -> Command {
    let text = format!("{}\n\nExit status: {STATUS}", listed(""));
    command.after_help(text).mut_subcommands(|command| {
        let name = command.get_name().to_owned();
        command.after_help(listed(&name)).mut_subcommands(|inner| {
            let text = listed(&format!("{name} {}", inner.get_name()));
            inner.after_help(text)
        })
    })
}

fn listed(name: &str) -> String {
    examples(name).fold("Examples:".into(), |text, (call, what)| format!("{text}\n  {call}\n      {what}"))
}
