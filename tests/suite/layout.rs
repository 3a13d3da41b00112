//! The imports of `src` follow `docs/architecture.md`: they run one way between its folders, and between its files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

/// The paths that a file names, and what its `use` lines bind. A `pub use` only passes a name on.
#[derive(Default)]
struct File {
    named: Vec<Module>,
    bound: BTreeMap<String, Module>,
}

/// Words, `::` and single signs, without comments, strings and unit tests.
fn tokens(source: &str) -> Vec<String> {
    let source = source.split("#[cfg(test)]").next().unwrap().replace("'\"'", "");
    let (mut tokens, mut rest) = (Vec::new(), source.as_str());
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '/' if rest.starts_with("//") => rest.find('\n').unwrap(),
            'r' if rest.starts_with("r#\"") => rest.find("\"#").unwrap() + 2,
            '"' => rest[1..].replace("\\\\", "..").replace("\\\"", "..").find('"').unwrap() + 2,
            ':' if rest.starts_with("::") => 2,
            _ => rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap().max(first.len_utf8()),
        };
        if !first.is_whitespace() && first != '"' && !rest.starts_with("//") {
            tokens.push(rest[..length].to_owned());
        }
        rest = &rest[length..];
    }
    tokens
}

fn parse(source: &str) -> File {
    let (tokens, mut file, mut at) = (tokens(source), File::default(), 0);
    while at < tokens.len() {
        let before = if at == 0 { "" } else { &tokens[at - 1] };
        if tokens[at] == "use" && tokens[at + 1] != "<" {
            let (mut path, mut depths, mut is_new) = (Module::new(), vec![0], false);
            while tokens[at] != ";" {
                at += 1;
                match tokens[at].as_str() {
                    "::" => {}
                    "{" => depths.push(path.len()),
                    sign @ ("," | "}" | ";" | "as") => {
                        at += usize::from(sign == "as");
                        if std::mem::take(&mut is_new) {
                            let name = if sign == "as" { &tokens[at] } else { path.last().unwrap() };
                            file.bound.insert(name.clone(), path.clone());
                            file.named.extend((!["pub", ")"].contains(&before)).then(|| path.clone()));
                        }
                        depths.truncate(depths.len() - usize::from(sign == "}"));
                        path.truncate(*depths.last().unwrap());
                    }
                    word => {
                        path.extend((word != "self").then(|| word.into()));
                        is_new = true;
                    }
                }
            }
        } else if !["::", ".", "fn", "mod"].contains(&before) {
            let onward = tokens[at + 1..].chunks_exact(2).take_while(|pair| pair[0] == "::").map(|pair| &pair[1]);
            file.named.push([&tokens[at]].into_iter().chain(onward).cloned().collect());
        }
        at += 1;
    }
    file
}

fn read_folder(folder: &Path, module: &Module, files: &mut BTreeMap<Module, File>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let inner = [&module[..], &[name.to_owned()]].concat();
        if path.is_dir() {
            read_folder(&path, &inner, files);
        } else if path.extension().unwrap() == "rs" && name != "main" {
            let own = if ["mod", "lib"].contains(&name) { module.clone() } else { inner };
            files.insert(own, parse(&fs::read_to_string(&path).unwrap()));
        }
    }
}

/// The module that defines the item at `path`, seen from `module`. It follows `use` lines, so a `mod.rs` hides nothing.
fn definer(files: &BTreeMap<Module, File>, module: &[String], path: &[String]) -> Option<Module> {
    let (first, rest) = path.split_first()?;
    let child = [module, &path[..1]].concat();
    match (first.as_str(), files[module].bound.get(first)) {
        ("crate", _) => definer(files, &[], rest),
        ("super", _) => definer(files, &module[..module.len() - 1], rest),
        _ if files.contains_key(&child) && !rest.is_empty() => definer(files, &child, rest),
        (_, Some(target)) if target[0] != *first || files.contains_key(&child) && target.len() > 1 => {
            definer(files, module, &[target, rest].concat())
        }
        _ => (!files.contains_key(&child)).then(|| module.to_vec()),
    }
}

/// Each file, with each other that it imports from.
fn imports() -> BTreeSet<[Module; 2]> {
    let mut files = BTreeMap::new();
    read_folder(Path::new("src"), &Module::new(), &mut files);
    let named = files.iter().flat_map(|(module, file)| file.named.iter().map(move |path| (module, path)));
    let pairs = named.filter_map(|(module, path)| Some([module.clone(), definer(&files, module, path)?]));
    pairs.filter(|[from, to]| from != to).collect()
}

#[test]
fn an_import_is_traced_to_the_file_that_defines_it() {
    let pair = [["analysis", "stretch"], ["theory", "chord"]].map(|module| module.map(String::from).to_vec());
    assert!(imports().contains(&pair));
}

#[test]
fn no_import_runs_backwards() {
    let page = fs::read_to_string("docs/architecture.md").unwrap();
    let table = page.split("## Layout").nth(1).unwrap().split("\n## ").next().unwrap();
    let cells = table.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` |"));
    let order: Vec<&str> = cells.flat_map(|(names, _)| names.split("`, `")).collect();
    let place = |module: &Module| {
        order.iter().position(|&listed| listed == module[0]).unwrap_or_else(|| panic!("{} is not listed", module[0]))
    };
    let imports = imports();
    let backwards = imports.iter().filter(|[from, to]| !from.is_empty() && !to.is_empty() && place(from) < place(to));
    let backwards: Vec<_> = backwards.map(|[from, to]| format!("{} -> {}", from.join("/"), to.join("/"))).collect();
    assert!(backwards.is_empty(), "{}", backwards.join("\n"));
}

#[test]
fn no_two_files_import_each_other() {
    let imports = imports();
    let mutual = imports.iter().filter(|[from, to]| from < to && imports.contains(&[to.clone(), from.clone()]));
    let mutual: Vec<_> = mutual.map(|[from, to]| format!("{} <-> {}", from.join("/"), to.join("/"))).collect();
    assert!(mutual.is_empty(), "{}", mutual.join("\n"));
}
