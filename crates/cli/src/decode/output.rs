//! What is said of some messages, and not yet printed. Nothing is written here, so any thread can have one.

use asnlens_api::messages::{Listener, Rejected, Tally};
use asnlens_codec_engine::{Decoded, Warning};
use asnlens_traffic::Place;

use super::render::Renderer;
use crate::report;
use crate::terminal::{Failure, Outcome};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    /// Several threads may each find a first one, and only the very first is printed.
    FirstWarning,
    Note,
}

/// For standard error.
pub struct Remark {
    /// How much of the text comes before it.
    pub at: usize,
    pub level: Level,
    pub message: String,
}

pub struct Output<'a> {
    pub renderer: &'a Renderer<'a>,
    pub text: String,
    pub remarks: Vec<Remark>,
    /// The lines for `--rejects`, if that is given.
    pub rejects: Option<String>,
    /// The bytes of each message, if they are to be pinned.
    pub kept: Option<Vec<Vec<u8>>>,
    pub tally: Tally,
}

impl<'a> Output<'a> {
    pub fn new(renderer: &'a Renderer<'a>, has_rejects: bool) -> Output<'a> {
        Output {
            renderer,
            text: String::new(),
            remarks: Vec::new(),
            rejects: has_rejects.then(String::new),
            kept: None,
            tally: Tally::default(),
        }
    }

    /// Roughly, in bytes.
    pub fn size(&self) -> usize {
        self.text.len() + self.remarks.len() * 256 + self.rejects.as_ref().map_or(0, String::len)
    }

    fn remark(&mut self, level: Level, message: String) {
        self.remarks.push(Remark { at: self.text.len(), level, message });
    }
}

impl Listener for Output<'_> {
    type Error = Failure;

    fn tally(&mut self) -> &mut Tally {
        &mut self.tally
    }

    fn json_lines(&mut self) -> Option<&mut String> {
        (self.renderer.is_plain_json() && self.kept.is_none()).then_some(&mut self.text)
    }

    fn message(&mut self, decoded: &Decoded, bytes: &[u8], place: &Place) {
        self.renderer.show(decoded, bytes, place, &mut self.text);
        // In a run, where a bad message ends is a guess.
        if let Some(kept) = self.kept.as_mut().filter(|_| decoded.is_whole || place.repeated.is_none()) {
            kept.extend(
                self.renderer.meets_conditions(decoded).then(|| bytes[..bytes.len() - decoded.left_over].to_vec()),
            );
        }
        for warning in &decoded.warnings {
            self.remark(Level::Warning, format!("{}{warning}", place.prefix()));
        }
        let cause = if bytes.is_empty() && place.is_alone() { "the input is empty: " } else { "" };
        for error in decoded.errors().filter(|_| !self.renderer.is_report()) {
            self.remark(Level::Error, format!("{}{cause}{error}", place.prefix()));
        }
    }

    fn failure(&mut self, reason: &str, place: &Place) {
        if self.renderer.is_report() {
            self.text.extend([&report::failure(reason, &Default::default(), Some(0), place), "\n"]);
        } else {
            self.remark(Level::Error, format!("{}{reason}", place.prefix()));
        }
    }

    fn other_encoding(&mut self, warning: &Warning, place: &Place) {
        let others = if place.is_alone() { "" } else { ". Later messages are not checked for this" };
        self.remark(Level::FirstWarning, format!("{}{warning}{others}", place.prefix()));
    }

    fn wants_rejected(&self) -> bool {
        self.rejects.is_some()
    }

    fn rejected(&mut self, rejected: &Rejected<'_>) {
        if let Some(lines) = &mut self.rejects {
            report::push_rejected(lines, rejected);
        }
    }

    fn note(&mut self, note: String) {
        self.remark(Level::Note, note);
    }

    fn warning(&mut self, warning: String) {
        self.remark(Level::Warning, warning);
    }

    fn flush(&mut self, _: bool) -> Outcome {
        Ok(())
    }
}
