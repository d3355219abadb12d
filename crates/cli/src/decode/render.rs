//! One message in the format that is asked for.

use std::fmt::Write;

use asnlens_codec_engine::Decoded;
use asnlens_codec_engine::text::{Condition, Names, Palette, json, layout_table, value_tree, xer};
use asnlens_traffic::Place;

use super::columns::Columns;
use crate::args::{DecodeArgs, DecodeFormat};
use crate::report;
use crate::terminal::{self, Failure, Outcome};

pub struct Renderer<'a> {
    names: Names<'a>,
    format: DecodeFormat,
    palette: Palette,
    columns: Columns,
    conditions: Vec<Condition>,
}

impl<'a> Renderer<'a> {
    pub fn new(names: Names<'a>, args: &DecodeArgs) -> Outcome<Renderer<'a>> {
        let format = args.format();
        if (format == DecodeFormat::Csv) == args.select.is_empty() {
            return Err(Failure::Call(
                "`--format csv` and `--select` go together: each `--select PATH` is a column".to_owned(),
            ));
        }
        let columns = Columns::new(names.codec, &args.select).map_err(Failure::Call)?;
        let condition =
            |text: &String| Condition::new(names.codec, text).map_err(|reason| format!("`--where {text}`: {reason}"));
        let conditions = args.conditions.iter().map(condition).collect::<Result<_, _>>();
        Ok(Renderer {
            names,
            format,
            palette: terminal::palette(),
            columns,
            conditions: conditions.map_err(Failure::Call)?,
        })
    }

    pub fn is_report(&self) -> bool {
        self.format == DecodeFormat::Report
    }

    /// Whether each good message of a run is its JSON on a line, and nothing else.
    pub fn is_plain_json(&self) -> bool {
        self.format == DecodeFormat::Json && self.conditions.is_empty()
    }

    /// What comes before the first message.
    pub fn heading(&self) -> String {
        if self.format == DecodeFormat::Csv { self.columns.heading() } else { String::new() }
    }

    /// Those of `--where`.
    pub fn meets_conditions(&self, decoded: &Decoded) -> bool {
        self.conditions.iter().all(|condition| decoded.value.as_ref().is_some_and(|value| condition.holds(value)))
    }

    // Writing to a string cannot fail.
    pub fn show(&self, decoded: &Decoded, bytes: &[u8], place: &Place, text: &mut String) {
        // A report is the only place of its errors.
        if !self.meets_conditions(decoded) && (decoded.is_good() || !self.is_report()) {
            return;
        }
        let is_alone = place.is_alone();
        // Among others, a partial value could be taken for a whole one.
        let value = decoded
            .value
            .as_ref()
            .filter(|_| decoded.error.is_none() || (is_alone && self.format != DecodeFormat::Csv));
        let shown = match (self.format, value) {
            (DecodeFormat::Report, _) => report::message(decoded, &self.names.codec.root().notices, bytes, place),
            (DecodeFormat::Layout, _) => layout_table(self.names, decoded, bytes, self.palette),
            (_, None) => return,
            (DecodeFormat::Csv, Some(value)) => return self.columns.push_row(text, value, decoded, place),
            (DecodeFormat::Tree, Some(value)) => value_tree(self.names, value),
            (DecodeFormat::Asn1, Some(value)) => self.names.notation(value, is_alone),
            (DecodeFormat::Json, Some(value)) => json::write(value, is_alone),
            (DecodeFormat::Xer, Some(value)) => xer::write(self.names.codec, value, is_alone),
        };
        let is_block = matches!(self.format, DecodeFormat::Layout | DecodeFormat::Tree);
        if is_block && !is_alone && !place.is_line() {
            writeln!(text, "{}{}{}", self.palette.heading, heading(place), self.palette.reset).ok();
        }
        // A large message should not be held twice.
        if text.is_empty() && shown.len() > text.capacity() {
            *text = shown
        } else {
            text.push_str(&shown)
        }
        text.extend((!is_block || !is_alone).then_some('\n'));
    }
}

pub fn heading(place: &Place) -> String {
    let packet = place.packet().into_iter();
    let details = packet.flat_map(|packet| [packet.time_text(), packet.route.map(|route| route.to_string())]).flatten();
    details.fold(place.to_string(), |text, detail| format!("{text}, {detail}"))
}
