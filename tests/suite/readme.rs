//! The commands in the README and the docs print what those say that they print.

use crate::common;
use crate::common::{Scratch, command, read, run, words};

/// Each `$ clausula` line of a page, with the lines under it. A line of `...` stands for any others.
fn shown(page: &str) -> Vec<(String, Vec<String>)> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let examples = blocks.flat_map(|block| block.split("$ clausula ").skip(1)).map(|example| {
        let mut lines = example.trim_end().lines().map(str::to_owned);
        (lines.next().unwrap(), lines.collect())
    });
    examples.collect()
}

#[test]
fn the_output_that_is_shown_is_real() {
    let scratch = Scratch::new();
    for example in std::fs::read_dir(common::EXAMPLES).unwrap().map(|entry| entry.unwrap().path()) {
        if example.is_file() {
            scratch.file(example.to_str().unwrap(), std::fs::read(&example).unwrap());
        }
    }
    scratch.file("docs/homework.rntxt", read("docs/homework.rntxt"));
    scratch.file("docs/homework.txt", read("docs/homework.txt"));
    for page in ["README.md", "docs/labels.md", "docs/commands.md", "docs/charts.md"] {
        let examples = shown(&read(page));
        assert!(!examples.is_empty(), "{page}");
        for (line, expected) in examples {
            let out = run(command(&words(&line)).current_dir(scratch.path(""))).ok();
            let mut rest = &out.lines().map(str::to_owned).collect::<Vec<_>>()[..];
            for part in expected.split(|line| line == "...").filter(|part| !part.is_empty()) {
                let place = rest.windows(part.len()).position(|window| window == part);
                rest = &rest[place.unwrap_or_else(|| panic!("{page}: clausula {line} prints\n{out}")) + part.len()..];
            }
        }
    }
}
