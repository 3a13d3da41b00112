//! One self-contained page, on which an analysis can be seen, heard and corrected.
//!
//! The page holds its data as JSON, and its scripts put every name into the document as text.

mod chart;
mod data;
mod vocabulary;

use super::{Document, escaped};
use crate::error::Result;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("chart.css"));
const BODY: &str = include_str!("body.html");
/// They share one scope, and each uses only those before it.
const SCRIPTS: [&str; 10] = [
    include_str!("theory.js"),
    include_str!("labels.js"),
    include_str!("layout.js"),
    include_str!("draw.js"),
    include_str!("view.js"),
    include_str!("keymap.js"),
    include_str!("chart.js"),
    include_str!("player.js"),
    include_str!("editor.js"),
    include_str!("main.js"),
];
/// Nothing is loaded from anywhere.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    // In a script, only a `<` can start an end tag or a comment.
    let data = data::of(document)?.replace('<', "\\u003c");
    let (title, key, credit) = (escaped(&document.title()), document.analysis.key(), escaped(&document.attribution()));
    let credit = credit[..1].to_uppercase() + &credit[1..];
    Ok(format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<link rel=\"icon\" href=\"data:,\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <header><h1>{title}</h1><p><strong>{key}</strong><span id=\"facts\"></span></p></header>\n{BODY}\
         <footer>{credit}.</footer>\n\
         <script type=\"application/json\" id=\"data\">{data}</script>\n\
         <script type=\"module\">\n{}</script>\n</body>\n</html>\n",
        SCRIPTS.join("\n")
    ))
}
