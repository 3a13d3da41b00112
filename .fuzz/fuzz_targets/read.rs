//! Any bytes, through the readers and everything behind them.

#![no_main]

#[path = "../../tests/suite/common/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::exercise(bytes);
});
