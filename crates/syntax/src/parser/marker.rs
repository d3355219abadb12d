//! Opening and closing nodes, and the bound on their depth.

use super::{Event, MAX_NESTING, Parser, Stop};
use crate::SyntaxKind;

/// An open node.
#[must_use]
pub(crate) struct Marker {
    event: usize,
    first_token: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct CompletedMarker {
    event: usize,
    first_token: usize,
    height: usize,
}

impl Parser<'_> {
    pub(crate) fn start(&mut self) -> Marker {
        self.open(self.pos, 0)
    }

    /// A node around whatever `body` consumes.
    pub(crate) fn node(&mut self, kind: SyntaxKind, body: impl FnOnce(&mut Self)) -> CompletedMarker {
        let marker = self.start();
        body(self);
        marker.complete(self, kind)
    }

    /// A node around the next token.
    pub(crate) fn leaf(&mut self, kind: SyntaxKind) -> CompletedMarker {
        self.node(kind, Self::bump)
    }

    fn open(&mut self, first_token: usize, height: usize) -> Marker {
        self.heights.push(height);
        // Counting the height of what a node wraps also bounds chains that grow to the left. The root and the
        // module are set aside, so that an item has the same room when it is parsed alone.
        if self.heights.len() + height + 2 > MAX_NESTING {
            self.halt(Stop::TooDeep(self.pos));
        }
        self.events.push(Event::Start { kind: None, parent: 0 });
        Marker { event: self.events.len() - 1, first_token }
    }

    fn close(&mut self, marker: Marker, kind: Option<SyntaxKind>) -> CompletedMarker {
        // An empty node would have no place between the trivia around it.
        let kind = kind.filter(|_| self.pos > marker.first_token);
        if kind.is_some() {
            self.events[marker.event] = Event::Start { kind, parent: 0 };
            self.events.push(Event::Finish);
        }
        let height = self.heights.pop().unwrap_or(0) + usize::from(kind.is_some());
        if let Some(parent) = self.heights.last_mut() {
            *parent = height.max(*parent);
        }
        CompletedMarker { event: marker.event, first_token: marker.first_token, height }
    }
}

impl Marker {
    pub(crate) fn complete(self, p: &mut Parser, kind: SyntaxKind) -> CompletedMarker {
        p.close(self, Some(kind))
    }

    /// Leaves the children to the parent.
    pub(crate) fn abandon(self, p: &mut Parser) {
        p.close(self, None);
    }
}

impl CompletedMarker {
    /// A node around this one and whatever `rest` consumes.
    pub(crate) fn wrap(self, p: &mut Parser, kind: SyntaxKind, rest: impl FnOnce(&mut Parser)) -> CompletedMarker {
        let marker = p.open(self.first_token, self.height);
        if let Event::Start { parent, .. } = &mut p.events[self.event] {
            *parent = (marker.event - self.event) as u32;
        }
        rest(p);
        marker.complete(p, kind)
    }
}
