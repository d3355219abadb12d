/// The name and text of each module, for a generator to send along with its output.
pub const SOURCE: [(&str, &str); 19] = [
    ("block", include_str!("block.rs")),
    ("checksums", include_str!("checksums.rs")),
    ("codec", include_str!("codec.rs")),
    ("contents", include_str!("contents.rs")),
    ("decimal", include_str!("decimal.rs")),
    ("error", include_str!("error.rs")),
    ("framing", include_str!("framing.rs")),
    ("hooks", include_str!("hooks.rs")),
    ("input", include_str!("input.rs")),
    ("numerals", include_str!("numerals.rs")),
    ("output", include_str!("output.rs")),
    ("reader", include_str!("reader.rs")),
    ("real", include_str!("real.rs")),
    ("runs", include_str!("runs.rs")),
    ("sinks", include_str!("sinks.rs")),
    ("sources", include_str!("sources.rs")),
    ("stores", include_str!("stores.rs")),
    ("words", include_str!("words.rs")),
    ("writer", include_str!("writer.rs")),
];

/// The further modules that only PER, OER and DER need.
pub const STANDARD_SOURCE: [(&str, &str); 7] = [
    ("additions", include_str!("additions.rs")),
    ("base10", include_str!("base10.rs")),
    ("big", include_str!("big.rs")),
    ("conversions", include_str!("conversions.rs")),
    ("fragments", include_str!("fragments.rs")),
    ("tags", include_str!("tags.rs")),
    ("time", include_str!("time.rs")),
];
