//! Unfolding a chart that has a form, so that [plain lines](super::lines) can place its bars.
//!
//! ```text
//! Form: (A B2) x2
//! [A]
//! 1 |: C |1. G :|
//! 4      |2. F |
//! [B]
//! ```

use std::collections::HashMap;

use crate::error::{Error, Result, quoted};
use crate::limit;

/// What the heading of one of our charts says if its words are not the chords of the file.
const ALTERED: [&str; 4] = [", transposed by ", " (shapes in ", ", Nashville numbers", ", German names"];

/// The text between two barlines, the number of its line, and any number that the bar has.
#[derive(Clone)]
struct Bar<'a> {
    words: &'a str,
    line: usize,
    number: Option<&'a str>,
}

#[derive(Default)]
struct Section<'a> {
    /// The bars of every pass, and then those of each ending.
    parts: Vec<Vec<Bar<'a>>>,
    /// How often it is played, if it has repeat signs.
    times: Option<usize>,
}

fn count(word: &str) -> Option<usize> {
    word.strip_prefix(['x', 'X', '×'])?.parse().ok()
}

/// The line of a heading which says that the chart is transposed, or in another notation.
pub(super) fn altered_at(text: &str) -> Option<usize> {
    text.lines().take(3).position(|line| ALTERED.iter().any(|mark| line.contains(mark))).map(|place| place + 1)
}

/// Each line with its number. A text without a form stays as it is, and one with a form gets a line for each bar that is played.
pub(super) fn unfolded(text: &str) -> Result<Vec<(String, usize)>> {
    let lines = Vec::from_iter(text.lines().zip(1..));
    if let Some(line) = altered_at(text) {
        let cause = "these are not the chords that sound; write the chart without --transpose, --capo and --notation";
        return Err(Error::malformed(cause).at(format!("line {line}")));
    }
    let owned = |lines: &[(&str, usize)]| Vec::from_iter(lines.iter().map(|&(text, line)| (text.to_owned(), line)));
    let form = lines.iter().position(|(line, _)| line.trim_start().to_lowercase().starts_with("form:"));
    let first = lines.iter().position(|(line, _)| line.trim_start().starts_with('['));
    let Some((form, first)) = form.zip(first).filter(|(form, first)| form < first) else { return Ok(owned(&lines)) };
    let (sections, mut all) = (sections(&lines[first..]), owned(&lines[..form]));
    let order = Vec::from_iter(lines[form..first].iter().map(|line| line.0)).join(" ");
    let at_form = |error: Error| error.at(format!("line {}", lines[form].1));
    let mut numbered = std::collections::HashSet::new();
    for name in played(order.split_once(':').map_or("", |it| it.1), text.len()).map_err(at_form)? {
        let (own, ending) = name.split_at(if sections.contains_key(name) {
            name.len()
        } else {
            name.trim_end_matches(char::is_numeric).len()
        });
        let ending = ending.parse::<usize>().ok();
        let section = sections.get(own).filter(|it| ending.is_none_or(|ending| (1..it.parts.len()).contains(&ending)));
        let section =
            section.ok_or_else(|| at_form(Error::malformed(format!("there is no section {}", quoted(name)))))?;
        for pass in 1..=section.times.filter(|_| ending.is_none()).unwrap_or(1) {
            let ending = section.parts.get(ending.unwrap_or(pass)).into_iter().flatten();
            for bar in section.parts[0].iter().chain(ending) {
                let number = bar.number.filter(|_| numbered.insert(bar.line)).unwrap_or("");
                all.push((format!("{number} |{}|", bar.words), bar.line));
            }
            limit::check_repeated(all.len(), text.len(), "labels").map_err(at_form)?;
        }
    }
    Ok(all)
}

fn sections<'a>(lines: &[(&'a str, usize)]) -> HashMap<&'a str, Section<'a>> {
    let (mut sections, mut name) = (HashMap::<&str, Section<'_>>::new(), "");
    for &(text, line) in lines {
        if let Some((own, rest)) = text.trim().strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            // A passage out of tempo has no bars to read, and only says which is its last.
            let last = rest.split_once("out of tempo").and_then(|(_, bars)| bars.rsplit(['-', '–']).next());
            let bars = Vec::from_iter(last.map(|last| Bar { words: " ", line, number: Some(last) }));
            sections.insert(own, Section { parts: vec![bars], times: None });
            name = own;
            continue;
        }
        let Some((section, (number, bars))) = sections.get_mut(name).zip(text.split_once('|')) else { continue };
        let (bars, after) = bars.rsplit_once('|').unwrap_or((bars, ""));
        let mut number = Some(number.trim()).filter(|number| !number.is_empty());
        for bar in
            bars.split('|').chain(Some(after).filter(|after| !after.trim().is_empty() && count(after.trim()).is_none()))
        {
            let ending = bar.trim_start().split_once('.').filter(|(number, _)| number.parse::<u16>().is_ok());
            section.parts.extend(ending.map(|_| Vec::new()));
            section.times = section.times.or(bar.ends_with(':').then_some(2)).map(|it| it.max(section.parts.len() - 1));
            let words = ending.map_or(bar, |(_, words)| words).trim_matches(':');
            section.parts.last_mut().into_iter().for_each(|part| part.push(Bar { words, line, number: number.take() }));
        }
        section.times = count(after.trim()).or(section.times);
    }
    sections.retain(|_, section| section.parts.iter().any(|part| !part.is_empty()));
    sections
}

/// The names of an order such as `A x2 (B C) x3`, in full. `size` is that of its file.
fn played(order: &str, size: usize) -> Result<Vec<&str>> {
    // Where the last name or group starts among them, and where an open group does.
    let (mut names, mut last, mut open) = (Vec::new(), 0, 0);
    for word in order.split([' ', '\t', ',']).filter(|word| !word.is_empty()) {
        open = if word.starts_with('(') { names.len() } else { open };
        let bare = word.trim_matches(['(', ')']);
        if let Some(times) = count(bare) {
            limit::check_repeated((names.len() - last).saturating_mul(times).saturating_add(last), size, "labels")?;
            let repeated = names.split_off(last).repeat(times);
            names.extend(repeated);
        } else if !bare.is_empty() {
            last = names.len();
            names.push(bare);
        }
        last = if word.ends_with(')') { open.min(names.len()) } else { last.min(names.len()) };
    }
    Ok(names)
}
