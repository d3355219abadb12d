//! Values as basic XER (X.693 8), which is the XML value notation of X.680.

mod reader;
mod writer;
mod xml;

use asnlens_hir::expr::StructKind;
use asnlens_hir::schema::{Kind, Schema, TypeUse};

pub(crate) use self::reader::read;
pub use self::writer::write;

/// The elements that stand for the control characters from 0 (X.680 12.15.5). A tab and a line end need none.
const CONTROLS: [&str; 32] = [
    "nul", "soh", "stx", "etx", "eot", "enq", "ack", "bel", "bs", "", "", "vt", "ff", "", "so", "si", "dle", "dc1",
    "dc2", "dc3", "dc4", "nak", "syn", "etb", "can", "em", "sub", "esc", "is4", "is3", "is2", "is1",
];

/// The element that a value of the type stands in where it has no identifier (X.680 14.2 and 12.36).
fn type_name(schema: &Schema, ty: &TypeUse) -> String {
    ty.name.as_ref().map_or_else(|| schema[ty.id].kind.keyword().replace([' ', '-'], "_"), ToString::to_string)
}

/// Whether each value of the type is one element, and so needs none around it in a list (X.680 26.5).
fn is_one_element(kind: &Kind) -> bool {
    matches!(kind, Kind::Boolean | Kind::Enumerated(_))
        || matches!(kind, Kind::Struct(it) if it.kind == StructKind::Choice)
}
