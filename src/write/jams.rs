//! JAMS (Humphrey and others 2014), with an annotation each for chords, keys, numerals, beats, cadences and pivot chords.
//!
//! The numerals are in the namespace `segment_open`, since `chord_roman` cannot say `Cad64`, `N6` or `Ger65`. So are the
//! ends of phrases, which have no duration, and the pivot chords.

use serde::Serialize;
use serde_json::{Value, json};

use super::lab::{self, Segment};
use super::{Document, rounded};
use crate::error::Result;

const JAMS_VERSION: &str = "0.3.4";

#[derive(Serialize)]
struct JamsFile {
    annotations: [Annotation; 6],
    file_metadata: Value,
    sandbox: Value,
}

#[derive(Serialize)]
struct Annotation {
    annotation_metadata: Value,
    data: Vec<Observation>,
    duration: f64,
    namespace: &'static str,
    sandbox: Value,
    time: f64,
}

#[derive(Serialize)]
struct Observation {
    confidence: Option<f64>,
    duration: f64,
    time: f64,
    value: Value,
}

pub(super) fn write(document: &Document<'_>) -> Result<String> {
    let (analysis, score) = (document.analysis, document.analysis.score());
    let duration = rounded(score.seconds(score.end()), 6);
    let duration = analysis.stretches().iter().map(|last| rounded(last.end().seconds(), 6)).fold(duration, f64::max);
    let annotation = |namespace, holds: &str, data| {
        let source = if document.has_pins() { analysis.authorship() } else { "model-labelled".into() };
        let annotation_metadata = json!({ "annotation_tools": document.credit(), "data_source": source });
        let sandbox = json!({ "holds": holds });
        Annotation { annotation_metadata, data, duration, namespace, sandbox, time: 0.0 }
    };
    let observations = |segments: Vec<Segment>, has_confidence: bool| {
        let observation = |segment: Segment| {
            let (duration, confidence) = (length(&segment), segment.confidence.filter(|_| has_confidence));
            Observation { confidence, duration, time: segment.start, value: segment.value.into() }
        };
        segments.into_iter().filter(|segment| !segment.value.is_empty()).map(observation).collect()
    };
    let keys = lab::segments(analysis, |stretch| stretch.key().to_string().replace(' ', ":"));
    let numerals = lab::segments(analysis, |stretch| {
        stretch.numeral().map_or(String::new(), |numeral| format!("{}: {numeral}", stretch.key().letter_name()))
    });
    let beats = score.beats()?.into_iter().map(|beat| {
        let number = beat.beat().map(|number| number as i64);
        Observation { confidence: None, duration: 0.0, time: rounded(beat.seconds(), 6), value: number.into() }
    });
    let ends = analysis.phrase_ends().iter().map(|end| {
        let value = end.cadence.map_or("phrase end".into(), |kind| format!("{}: {kind}", end.key.letter_name()));
        let (confidence, time) = (Some(rounded(end.confidence, 3)), rounded(end.start.seconds(), 6));
        Observation { confidence, duration: 0.0, time, value: value.into() }
    });
    let pivots = lab::segments(analysis, |stretch| {
        stretch.pivot().map_or(String::new(), |pivot| format!("{}: {}", pivot.key.letter_name(), pivot.numeral))
    });
    let file = JamsFile {
        file_metadata: json!({ "title": document.title(), "duration": duration, "jams_version": JAMS_VERSION }),
        annotations: [
            annotation("chord", "chords", observations(lab::chords(analysis), true)),
            annotation("key_mode", "local keys", observations(keys, false)),
            annotation("segment_open", "Roman numerals", observations(numerals, false)),
            annotation("beat", "beats", beats.collect()),
            annotation("segment_open", "cadences", ends.collect()),
            annotation("segment_open", "pivot chords", observations(pivots, false)),
        ],
        sandbox: json!({ "key": analysis.key().to_string() }),
    };
    Ok(serde_json::to_string_pretty(&file).map_err(std::io::Error::from)? + "\n")
}

/// Readers add this to the start, and mir_eval refuses chords that then overlap by the last bit.
fn length(segment: &Segment) -> f64 {
    let exact = segment.end - segment.start;
    let lengths = [rounded(exact, 6), exact];
    lengths.into_iter().find(|length| segment.start + length <= segment.end).unwrap_or(exact.next_down())
}
