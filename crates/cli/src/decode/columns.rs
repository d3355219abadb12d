//! `--select`.

use asnlens_codec_engine::text::csv::{Selector, push_text};
use asnlens_codec_engine::{Codec, Decoded, Value};
use asnlens_traffic::{Place, Within};

type Fact = fn(&Decoded, &Place) -> Option<String>;

/// What is known of a message beside its value. No name in a schema starts with a colon.
const FACTS: [(&str, Fact); 8] = [
    (":time", |_, place| place.packet()?.time_text()),
    (":packet", |_, place| Some(place.packet()?.number.to_string())),
    (":source", |_, place| Some(place.packet()?.route?.source.to_string())),
    (":destination", |_, place| Some(place.packet()?.route?.destination.to_string())),
    (":line", |_, place| {
        if let Within::Line(line) | Within::Block { line, .. } = place.within? { Some(line.to_string()) } else { None }
    }),
    (":message", |_, place| Some(place.repeated?.number.to_string())),
    (":offset", |_, place| Some(place.repeated?.offset.to_string())),
    (":error", |decoded, _| decoded.errors().next().map(ToString::to_string)),
];

enum Column {
    Part(Selector),
    Fact(Fact),
}

pub struct Columns(Vec<(String, Column)>);

impl Columns {
    pub fn new(codec: Codec<'_>, paths: &[String]) -> Result<Columns, String> {
        let column = |path: &String| match FACTS.iter().find(|(name, _)| name == path) {
            Some((_, fact)) => Ok(Column::Fact(*fact)),
            None if path.starts_with(':') => Err(format!("it is none of {}", FACTS.map(|(name, _)| name).join(", "))),
            None => Selector::new(codec, path).map(Column::Part),
        };
        let named =
            |path: &String| Ok((path.clone(), column(path).map_err(|reason| format!("`--select {path}`: {reason}"))?));
        paths.iter().map(named).collect::<Result<_, _>>().map(Columns)
    }

    pub fn heading(&self) -> String {
        let mut line = String::new();
        self.push_line(&mut line, |line, (path, _)| push_text(line, path));
        line
    }

    pub fn push_row(&self, text: &mut String, value: &Value, decoded: &Decoded, place: &Place) {
        self.push_line(text, |text, (_, column)| match column {
            Column::Part(selector) => selector.push_cell(text, value),
            Column::Fact(fact) => push_text(text, &fact(decoded, place).unwrap_or_default()),
        });
    }

    fn push_line(&self, text: &mut String, mut push_cell: impl FnMut(&mut String, &(String, Column))) {
        let start = text.len();
        for (index, column) in self.0.iter().enumerate() {
            text.extend((index > 0).then_some(','));
            push_cell(text, column);
        }
        // Readers pass over a blank line, and would lose the row.
        text.push_str(if text.len() == start { "\"\"\n" } else { "\n" });
    }
}
