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

/// A command, the words that follow `clausula`, and what they do.
const EXAMPLES: &[(&str, &str, &str)] = &[
    ("", "analyze song.mid", "Chords and numerals, bar by bar"),
    ("", "analyze song.mid -o song.html", "A page to see, hear and correct them on"),
    ("", "key music --format csv", "The key of every file in a folder"),
    ("analyze", "analyze song.mid", "Chords and numerals, bar by bar"),
    ("analyze", "analyze song.mid -o song.html", "A page to see, hear and correct them on"),
    ("analyze", "analyze song.mid --format chart --per bar", "A lead sheet with one chord a bar"),
    ("analyze", "analyze score.musicxml -o labelled.musicxml", "The score, with symbols and numerals added"),
    ("analyze", "analyze music --format rntxt -o results/", "RomanText for every file in a folder"),
    ("key", "key music --format csv", "The key of every file in a folder"),
    ("key", "key song.mid --local --method hmm", "Key regions, by the published HMM"),
    ("chroma", "chroma song.mid -o chroma.csv", "A frame a row"),
    ("events", "events song.mid --raw", "Cut at every onset and offset"),
    ("beats", "beats song.mid --meter estimate", "Beats from the notes alone"),
    ("info", "info song.mid", "The parts, with the numbers that --tracks takes"),
    ("compare", "compare song.mid homework.rntxt", "The places where the labels differ"),
    ("compare", "compare song.mid homework.rntxt -o marked.html", "The same, on a page with the notes"),
    ("stats", "stats music", "The commonest chords, progressions and modulations"),
    ("stats", "stats music --only progressions --top 20 -o graph.dot", "A graph for Graphviz"),
    ("find", "find \"ii65 V7 I\" music", "This cadence, in any key"),
    ("find", "find \"V7 * I\" music --any-inversion", "With any one chord between, over any bass"),
    ("train chords", "train chords corpus --model breve-plus -o mine.json", "A perceptron"),
    ("train chords", "train chords corpus --init auto -o mine.json", "The built-in model, adapted"),
    ("train key", "train key corpus --method gaussian -o my-keys.json", "A Gaussian HMM for each key"),
    ("train beats", "train beats corpus --init beats -o my-beats.json", "The built-in model, adapted"),
    ("eval chords", "eval chords corpus --model breve", "A built-in model's accuracy"),
    ("eval key", "eval key corpus --method profile", "A method's accuracy and weighted score"),
    ("eval beats", "eval beats corpus", "The F-measures of beats and downbeats"),
    ("model list", "model list", "Every built-in model"),
    ("model show", "model show breve", "The paper's 43 weights"),
    ("corpus list", "corpus list", "The public corpora"),
    ("corpus fetch", "corpus fetch when-in-rome", "Download one"),
    ("corpus check", "corpus check corpus --labels", "Every label, with its fit to the notes"),
    ("completions", "completions bash > ~/.local/share/bash-completion/completions/clausula", "For bash"),
    ("man", "man > ~/.local/share/man/man1/clausula.1", "Then `man clausula` works"),
    ("schema", "schema > analysis.schema.json", "For a validator"),
];

/// Those of a command and of the commands under it. The empty name is that of `clausula` itself.
pub(super) fn examples(name: &str) -> impl Iterator<Item = (String, &'static str)> {
    let is_own = move |own: &str| own == name || own.split_once(' ').is_some_and(|(first, _)| first == name);
    EXAMPLES
        .iter()
        .filter(move |example| is_own(example.0))
        .map(|&(_, words, what)| (format!("clausula {words}"), what))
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
