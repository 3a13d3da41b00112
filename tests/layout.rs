//! Each part of `src` uses only those that `docs/architecture.md` lists above it.

mod common;

#[test]
fn no_import_runs_backwards() {
    let page = common::read("docs/architecture.md");
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("` |"));
    let order: Vec<&str> = cells.flat_map(|(names, _)| names.split("`, `")).collect();
    let place = |name: &str| order.iter().position(|&listed| listed == name);

    for path in walkdir::WalkDir::new("src").into_iter().map(|entry| entry.unwrap().into_path()) {
        let Some(part) = path.iter().nth(1).map(|part| part.to_str().unwrap().trim_end_matches(".rs")) else {
            continue;
        };
        if path.extension().is_none_or(|extension| extension != "rs") || ["lib", "main"].contains(&part) {
            continue;
        }
        let own = place(part).unwrap_or_else(|| panic!("{part} is not listed"));
        for line in common::read(&path).lines().filter(|line| !line.trim_start().starts_with("//")) {
            for used in line.split("crate::").skip(1) {
                let name = used.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(place(name).is_none_or(|other| other <= own), "{}: {line}", path.display());
            }
        }
    }
}
