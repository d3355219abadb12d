//! The first messages of an input, to guess their type from. No type is known yet, so none is framed.

use asnlens_traffic::{self as traffic, FlowEvent, Input, Piece, read_pieces, read_text};

/// Of a capture or a log, the first few tell as much as all would.
const MAX_MESSAGES: usize = 8;

#[derive(Default)]
pub struct FirstMessages {
    pub messages: Vec<Vec<u8>>,
    /// Whether the input is nothing but bytes, so that the one "message" may be a run of them.
    pub is_run: bool,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    /// What a capture holds beside the selected traffic.
    passed_over: Option<String>,
}

enum Stop {
    HasEnough,
    Unreadable(traffic::Error),
}

impl From<traffic::Error> for Stop {
    fn from(error: traffic::Error) -> Stop {
        Stop::Unreadable(error)
    }
}

impl FirstMessages {
    /// Why there is no message, if there is none.
    pub fn lack(&self) -> Option<String> {
        let held = self.passed_over.as_ref().map(|held| format!(" that is selected. It holds {held}"));
        self.messages.is_empty().then(|| format!("the input holds no message{}", held.unwrap_or_default()))
    }
}

/// Of an input that is nothing but bytes, at most `max_bytes` are read.
pub fn first_messages(
    input: Input,
    options: &traffic::Options,
    max_bytes: Option<usize>,
) -> Result<FirstMessages, traffic::Error> {
    let mut first = FirstMessages::default();
    let read = read_pieces(input, options, &mut |piece| {
        first.is_run |= matches!(piece, Piece::Bytes(_));
        match piece {
            Piece::Bytes(mut input) => first.messages.push(match max_bytes {
                Some(max) => input.fill_to(max)?.iter().take(max).copied().collect(),
                None => input.bytes()?.to_vec(),
            }),
            Piece::Unit(bytes, _) | Piece::Flow(_, FlowEvent::Data(bytes), _) => first.messages.push(bytes.to_vec()),
            Piece::Lines(lines) => {
                for line in lines.iter().filter(|line| !line.text.trim().is_empty()).take(MAX_MESSAGES) {
                    let mut bytes = Vec::new();
                    match read_text(&line.text, options.spelling, Some(line.number), &mut bytes) {
                        Ok(()) => first.messages.push(bytes),
                        Err(reason) => first.warnings.push(reason),
                    }
                }
            }
            Piece::Failure(reason, place) => first.warnings.push(format!("{}{reason}", place.prefix())),
            Piece::Note(note) => first.notes.push(note),
            Piece::EndOfCapture(census) => first.passed_over = census.describe(false),
            _ => {}
        }
        first.warnings.truncate(MAX_MESSAGES);
        if first.messages.len() < MAX_MESSAGES { Ok(()) } else { Err(Stop::HasEnough) }
    });
    if let Err(Stop::Unreadable(error)) = read {
        return Err(error);
    }
    first.messages.truncate(MAX_MESSAGES);
    Ok(first)
}
