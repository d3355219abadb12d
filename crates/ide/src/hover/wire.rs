//! The part of a hover that says how a type or a field is encoded.

use asnlens_codec_engine::limits::SAMPLE_BITS;
use asnlens_codec_engine::{Extent, Goal, Int, Role};

use asnlens_describe::layout::name_and_kind;
use asnlens_describe::layout::{Layout, Occurs, Piece};
use asnlens_describe::markdown::{code, escape, message, table};
use asnlens_describe::words::{counted, grouped, in_bytes, listed, rounded, sentence, short};

const ROWS_SHOWN: usize = 24;
const CODES_SHOWN: usize = 12;
const WIDEST_TYPE: usize = 32;

type Link<'a> = &'a dyn Fn(Goal) -> Option<String>;

/// The sections about one piece of the layout.
pub(super) fn describe(layout: &Layout, index: usize, link: Link, gap: &str) -> Vec<String> {
    let piece = &layout.pieces[index];
    let link = |goal| link(goal).filter(|_| layout.parameters.is_empty());
    let mut sections = vec![format!("{} in {}", size(piece, &link), layout.rules.title())];
    sections.extend(bullets(&facts(layout, piece, None)));
    sections.extend(fields(layout, index, gap));
    if index == 0 {
        sections.extend(layout.notices.iter().take(2).map(|notice| message(&sentence(notice))));
    }
    sections
}

/// The same for a parameterised type or a field in it, without what only says where this instance is used.
pub(super) fn describe_instance(layout: &Layout, index: usize, is_field: bool, gap: &str) -> Vec<String> {
    let piece = &layout.pieces[index];
    let alone = Piece { parent: None, presence: None, ..piece.clone() };
    let piece = if is_field { piece } else { &alone };
    let size = format!("{} in {}", size(piece, &|_| None), layout.rules.title());
    [Some(size), bullets(&facts(layout, piece, Some("its parent"))), fields(layout, index, gap)]
        .into_iter()
        .flatten()
        .collect()
}

fn bullets(facts: &[(&str, String)]) -> Option<String> {
    let lines: Vec<String> = facts.iter().map(|(name, text)| format!("- {name}: {text}")).collect();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// "7", "4 to 100", "8 or more".
fn spelled(extent: &Extent, show: impl Fn(&Int, Goal) -> String) -> String {
    match &extent.max {
        _ if extent.is_fixed() => show(&extent.min, Goal::Typical),
        Some(max) => format!("{} to {}", show(&extent.min, Goal::Smallest), show(max, Goal::Largest)),
        None => format!("{} or more", show(&extent.min, Goal::Smallest)),
    }
}

fn plain(extent: &Extent) -> String {
    spelled(extent, |number, _| grouped(number))
}

fn size(piece: &Piece, link: Link) -> String {
    // A link promises a value that reaches the bound.
    let linked = |bits: &Int, goal| match link(goal).filter(|_| piece.is_tight && *bits <= Int::from(SAMPLE_BITS)) {
        Some(target) => format!("[{}]({target} \"Show a message of this size\")", grouped(bits)),
        None => grouped(bits),
    };
    let bits = match &piece.bits.max {
        _ if piece.bits == Extent::exactly(1) => format!("{} bit", linked(&Int::ONE, Goal::Typical)),
        Some(max) if !piece.is_tight && piece.bits.min == Int::ZERO => format!("At most {} bits", grouped(max)),
        Some(max) if !piece.is_tight => {
            format!("At least {} and at most {} bits", grouped(&piece.bits.min), grouped(max))
        }
        None if !piece.is_tight => format!("At least {} bits", grouped(&piece.bits.min)),
        _ => format!("{} bits", spelled(&piece.bits, linked)),
    };
    let bytes =
        counted(spelled(&in_bytes(&piece.bits), |bytes, _| rounded(bytes).unwrap_or_else(|| grouped(bytes))), "byte");
    match piece.bits.is_fixed() && &piece.bits.min % 8 != 0 {
        true if piece.parent.is_some() => format!("**{bits}**"),
        true => format!("**{bits}** ({bytes} with padding)"),
        false => format!("**{bits}** ({bytes})"),
    }
}

fn facts(layout: &Layout, piece: &Piece, parent_name: Option<&str>) -> Vec<(&'static str, String)> {
    let mut facts = Vec::new();
    if let Some(parent) = piece.parent.map(|parent| &layout.pieces[parent].label) {
        let parent = match parent_name {
            _ if parent.name.is_empty() => "each element".to_owned(),
            Some(name) => name.to_owned(),
            None => code(&parent.name),
        };
        let mut text = format!("{} into {parent}", counted(plain(&piece.offset_in_parent), "bit"));
        let bit = &piece.offset_in_parent.min;
        if piece.offset_in_parent.is_fixed() && *bit >= Int::from(8) {
            text += &if bit % 8 == 0 {
                format!(" (byte {})", bit / 8)
            } else {
                format!(" (byte {}, bit {})", bit / 8, bit % 8)
            };
        }
        facts.push(("Offset", text));
    }
    if let Some((to, padding)) = &piece.alignment {
        // A type on its own starts at bit 0, but its users may not.
        let most = Extent { min: Int::ZERO, max: Some(Int::from(to - 1)) };
        let padding = counted(plain(if piece.parent.is_some() { padding } else { &most }), "bit");
        facts.push(("Alignment", format!("to a multiple of {to} bits, after {padding} of padding")));
    }
    let presence = if piece.occurs == Some(Occurs::Alternative) { "Chosen" } else { "Presence" };
    facts.extend(piece.presence.as_deref().map(|text| (presence, message(text))));
    if piece.role == Role::Inserted {
        let decides = listed(piece.decides.iter().cloned());
        let text = if decides.is_empty() { "not part of the value".to_owned() } else { format!("holds {decides}") };
        facts.push(("Inserted by ACN", message(&text)));
    }
    facts.extend(piece.allowed.as_deref().map(|text| ("Values", code(text))));
    facts.extend(piece.encoding.as_deref().map(|text| ("Encoding", message(text))));
    if !piece.codes.is_empty() {
        let mut codes: Vec<String> =
            piece.codes.iter().take(CODES_SHOWN).map(|(name, at)| format!("`{name}` {at}")).collect();
        codes
            .extend((piece.codes.len() > CODES_SHOWN).then(|| format!("and {} more", piece.codes.len() - CODES_SHOWN)));
        facts.push(("Codes", codes.join(", ")));
    }
    if piece.parent.is_none() && !layout.parameters.is_empty() {
        facts.push(("ACN parameters", listed(layout.parameters.iter().map(|name| code(name)))));
    }
    facts
}

fn fields(layout: &Layout, parent: usize, gap: &str) -> Option<String> {
    let parts: Vec<&Piece> = layout.pieces.iter().filter(|piece| piece.parent == Some(parent)).collect();
    parts.iter().find(|piece| piece.is_field())?;
    // The presence bits share one row.
    let runs = parts.chunk_by(|a, b| a.role == Role::Presence && b.role == Role::Presence);
    let mut rows: Vec<[String; 5]> = runs.map(row).collect();
    // Alternatives that all start at 0 need no column to say so.
    if rows.iter().all(|row| row[0] == "0") {
        rows.iter_mut().for_each(|row| row[0].clear());
    }
    let mut text = table(["offset", "bits", "field", "type", "note"], 2, gap, &rows[..rows.len().min(ROWS_SHOWN)]);
    if rows.len() > ROWS_SHOWN {
        text += &format!("\n\nand {} more", rows.len() - ROWS_SHOWN);
    }
    Some(text)
}

fn row(run: &[&Piece]) -> [String; 5] {
    let (piece, offset) = (run[0], short(&run[0].offset_in_parent));
    if piece.role == Role::Presence {
        let members = if run.len() > 2 {
            String::new()
        } else {
            format!("of {}", listed(run.iter().map(|it| code(&it.label.name))))
        };
        return [offset, run.len().to_string(), "*presence*".to_owned(), String::new(), members];
    }
    let field = match name_and_kind(piece) {
        ("", Some(kind)) => format!("*{kind}*"),
        (name, Some(kind)) => format!("{} *({kind})*", escape(name)),
        (name, None) => escape(name),
    };
    let note = piece.note().replace("optional, by a presence bit", "optional");
    let ty = match &piece.label.type_name {
        long if long.len() > WIDEST_TYPE => format!("{}…", &long[..long.floor_char_boundary(WIDEST_TYPE - 1)]),
        name => name.to_string(),
    };
    [offset, short(&piece.bits), field, escape(&ty), message(&note)]
}
