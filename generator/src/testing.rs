//! What the unit tests share.

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// The text in each encoding and with each line end that editors save.
pub(crate) fn as_saved(text: &str) -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for line_end in ["\n", "\r\n", "\r"] {
        for mark in ["", "\u{FEFF}"] {
            for body in [text, text.trim_end()] {
                let text = format!("{mark}{}", body.replace('\n', line_end));
                files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
                files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
                files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
                files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
                files.push(text.into_bytes());
            }
        }
    }
    files
}
