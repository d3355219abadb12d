//! A type's bits, in lines as the RFCs draw them.

use asnlens_codec_engine::Role;
use asnlens_codec_engine::plan::{Op, Plan};

use super::fields::Fields;
use super::model::{Cell, CellKind, Diagram, DiagramRow};
use crate::layout::{Occurs, Piece};
use crate::words::{counted, short};

const COLUMNS: usize = 32;
const MAX_ROWS: usize = 20;
/// A longer field is not drawn to scale.
const LONGEST: usize = 4 * COLUMNS;
/// Less room than this holds no name.
const NARROWEST_BAND: usize = 8;

struct Drawing<'a> {
    plan: &'a Plan,
    fields: &'a Fields<'a>,
    children: Vec<Vec<usize>>,
    diagram: Diagram,
    /// The columns that the last row has left.
    room: usize,
    /// Of the next bit, while every message agrees on it.
    offset: Option<usize>,
    to_scale: usize,
}

fn fixed_bits(piece: &Piece) -> Option<usize> {
    usize::try_from(&piece.bits.min).ok().filter(|_| piece.bits.is_fixed())
}

/// `None` where it would show less than two things, or nothing to scale.
pub(super) fn of(plan: &Plan, fields: &Fields) -> Option<Diagram> {
    let mut children = vec![Vec::new(); fields.pieces.len()];
    for (index, piece) in fields.pieces.iter().enumerate() {
        piece.parent.into_iter().for_each(|parent| children[parent].push(index));
    }
    let columns = fixed_bits(fields.whole()).map_or(COLUMNS, |bits| bits.next_multiple_of(8).clamp(8, COLUMNS));
    let diagram = Diagram { columns, rows: Vec::new() };
    let mut drawing = Drawing { plan, fields, children, diagram, room: 0, offset: Some(0), to_scale: 0 };
    drawing.parts(0, false);

    let mut diagram = drawing.diagram;
    if diagram.rows.len() > MAX_ROWS {
        let name = "the rest is in the table".to_owned();
        let cells = vec![Cell { columns, name, row: None, kind: CellKind::NotToScale, is_optional: false }];
        diagram.rows.splice(MAX_ROWS - 1.., [DiagramRow { offset: None, cells }]);
    }
    let mut cells = diagram.rows.iter().flat_map(|row| &row.cells);
    let first = cells.next()?;
    (drawing.to_scale > 0 && cells.any(|cell| (cell.row, &cell.name) != (first.row, &first.name))).then_some(diagram)
}

impl Drawing<'_> {
    fn piece(&mut self, index: usize, is_optional: bool) {
        let piece = &self.fields.pieces[index];
        let is_optional = is_optional || piece.occurs == Some(Occurs::Optional);
        let parts = || self.children[index].iter().map(|&part| &self.fields.pieces[part]);
        let is_branching = |part: &Piece| matches!(part.occurs, Some(Occurs::Alternative | Occurs::Repeated));
        if parts().next().is_none() || (piece.bits.is_fixed() && parts().any(is_branching)) {
            self.draw(self.cell(index, is_optional), fixed_bits(piece), &short(&piece.bits));
        } else {
            self.parts(index, is_optional);
        }
    }

    fn parts(&mut self, index: usize, is_optional: bool) {
        let pieces = &self.fields.pieces;
        let op = pieces[index].core.map(|core| &self.plan[core].op);
        let additions = if let Some(Op::Sequence(sequence)) = op { sequence.bitmap_fields() } else { &[] };
        let band = |drawing: &Self, name: &str| Cell { name: name.to_owned(), ..drawing.cell(index, is_optional) };
        let mut is_extensible = false;
        for part in self.children[index].clone() {
            is_extensible |= pieces[part].role == Role::Extension;
            match pieces[part].occurs {
                _ if self.diagram.rows.len() > MAX_ROWS => return,
                _ if additions.first().is_some_and(|first| self.plan[first.part.label] == pieces[part].label) => break,
                Some(Occurs::Alternative) if index == 0 => return self.band(band(self, "the chosen alternative")),
                Some(Occurs::Alternative) => return self.band(self.cell(index, is_optional)),
                Some(Occurs::Repeated) if index == 0 => {
                    self.piece(part, pieces[0].bits.min < &pieces[part].offset.min + &pieces[part].bits.min);
                    self.band(band(self, "any further elements"));
                }
                Some(Occurs::Repeated) => self.band(self.cell(index, is_optional)),
                _ => self.piece(part, is_optional),
            }
        }
        if is_extensible {
            self.band(Cell { is_optional: true, row: None, ..band(self, "extension additions") });
        }
        // A region pads its content, and no piece stands for that.
        if matches!(op, Some(Op::Region(_))) && index > 0 {
            let drawn: Option<usize> = self.children[index].iter().map(|&part| fixed_bits(&pieces[part])).sum();
            if drawn.is_none() || drawn != fixed_bits(&pieces[index]) {
                self.band(Cell { row: None, ..band(self, "any padding of the contents") });
            }
        }
    }

    fn cell(&self, index: usize, is_optional: bool) -> Cell {
        let piece = &self.fields.pieces[index];
        let holder = piece.parent.map(|parent| &self.fields.pieces[parent]).filter(|it| it.parent.is_some());
        let name = match (piece.role, piece.label.name.as_str()) {
            (Role::Presence, name) => format!("{name}?"),
            (_, "") if piece.core.is_some() => piece.label.type_name.to_string(),
            (Role::Value, "") => holder.map_or("contents".to_owned(), |holder| holder.label.name.to_string()),
            (role, "") => role.name().to_owned(),
            (_, name) => name.to_owned(),
        };
        let kind = match piece.role {
            Role::Group | Role::Value => CellKind::Value,
            Role::Padding => CellKind::Padding,
            _ => CellKind::Added,
        };
        Cell { columns: 0, name, row: self.fields.rows[index], kind, is_optional }
    }

    fn draw(&mut self, cell: Cell, bits: Option<usize>, size: &str) {
        let Some(mut left) = bits.filter(|&bits| bits <= LONGEST) else {
            let after = self.offset.zip(bits.filter(|_| !cell.is_optional)).and_then(|(at, bits)| at.checked_add(bits));
            self.band(Cell { name: format!("{} ({})", cell.name, counted(size, "bit")), ..cell });
            self.offset = after;
            return;
        };
        while left > 0 {
            let columns = left.min(self.room());
            self.push(Cell { columns, ..cell.clone() });
            self.offset = self.offset.filter(|_| !cell.is_optional).and_then(|offset| offset.checked_add(columns));
            (left, self.to_scale) = (left - columns, self.to_scale + 1);
        }
    }

    /// Takes the rest of the row, and another if that is too little.
    fn band(&mut self, cell: Cell) {
        loop {
            let columns = self.room();
            self.push(Cell { columns, kind: CellKind::NotToScale, ..cell.clone() });
            self.offset = None;
            if columns >= NARROWEST_BAND {
                return;
            }
        }
    }

    /// Starts a row if the last is full.
    fn room(&mut self) -> usize {
        if self.room == 0 {
            self.diagram.rows.push(DiagramRow { offset: self.offset, cells: Vec::new() });
            self.room = self.diagram.columns;
        }
        self.room
    }

    fn push(&mut self, cell: Cell) {
        self.room -= cell.columns;
        self.diagram.rows.last_mut().into_iter().for_each(|row| row.cells.push(cell.clone()));
    }
}
