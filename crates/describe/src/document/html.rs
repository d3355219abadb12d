//! The document as one HTML file.

use super::model::{Block, CellKind, Column, Diagram, Span, Table, Target, Text, visible};

const STYLE: &str = include_str!("style.css");
/// What a column of a diagram holds on paper, in tenths of a character.
const COLUMN_ROOM: usize = 34;
const DEEPEST_INDENT: usize = 10;

pub(super) fn render(title: &str, blocks: &[Block]) -> String {
    // By their codes, so that no character of the title ends the string or the element.
    let css_title: String = visible(title).chars().map(|character| format!("\\{:06x}", u32::from(character))).collect();
    let title = escape(title);
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title}</title>\n\
         <style>\n{STYLE}@page {{ @bottom-left {{ content: \"{css_title}\"; }} }}\n</style>\n</head>\n\
         <body>\n<h1>{title}</h1>\n{}</body>\n</html>\n",
        all(blocks, block)
    )
}

fn all<T>(items: impl IntoIterator<Item = T>, render: impl FnMut(T) -> String) -> String {
    items.into_iter().map(render).collect()
}

fn escape(text: &str) -> String {
    visible(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A long name may break where a word starts in it.
fn name(text: &str) -> String {
    const UNBROKEN: usize = 20;
    if text.len() <= UNBROKEN {
        return escape(text);
    }
    let characters: Vec<char> = text.chars().collect();
    let words = characters.chunk_by(|a, b| !(a.is_lowercase() && b.is_uppercase()));
    words.map(|word| escape(&String::from_iter(word))).collect::<Vec<_>>().join("<wbr>")
}

fn text(text: &Text) -> String {
    all(text, |span| match span {
        Span::Plain(text) => escape(text),
        Span::Code(text) => format!("<code>{}</code>", name(text).replace("..", "..<wbr>")),
        Span::Strong(text) => format!("<b>{}</b>", name(text)),
        Span::Aside(text) => format!("<i>{}</i>", name(text)),
        Span::Comment(text) => format!("<span class=\"comment\">{}</span>", escape(text)),
        Span::Link(to) => {
            format!("<a href=\"#{}\">{}<small>&nbsp;{}</small></a>", to.anchor, name(&to.name), to.number)
        }
    })
}

fn numbered(target: &Target) -> String {
    format!("<span class=\"number\">{}</span> <span>{}</span>", target.number, name(&target.name))
}

fn entry(target: &Target) -> String {
    format!("<a href=\"#{}\">{}</a>", target.anchor, numbered(target))
}

/// Lines that run on are one paragraph, and the items of a list keep their lines.
fn paragraphs(comment: &str) -> String {
    all(comment.split("\n\n"), |paragraph| {
        let lines = paragraph.lines().enumerate().map(|(index, line)| {
            let is_item = index > 0 && line.starts_with(|first: char| "-*".contains(first) || first.is_ascii_digit());
            format!("{}{}", if is_item { "<br>" } else { "" }, escape(line))
        });
        format!("<p>{}</p>\n", lines.collect::<Vec<_>>().join("\n"))
    })
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading { level, target } => {
            format!("<h{0} id=\"{1}\">{2}</h{0}>\n", level + 1, target.anchor, numbered(target))
        }
        Block::Comment(comment) => paragraphs(comment),
        Block::Note(words) => format!("<p class=\"note\">{}</p>\n", text(words)),
        Block::List(items) => format!("<ul>\n{}</ul>\n", all(items, |item| format!("<li>{}</li>\n", text(item)))),
        Block::Facts(facts) => {
            format!("<dl>\n{}</dl>\n", all(facts, |(name, fact)| format!("<dt>{name}</dt><dd>{}</dd>\n", text(fact))))
        }
        Block::Table(own) => table(own),
        Block::Diagram(own) => diagram(own),
        Block::Contents(chapters) => {
            let chapters = all(chapters, |(chapter, inner)| {
                let inner = all(inner, |target| format!("<li>{}</li>\n", entry(target)));
                format!("<li>{}<ul>\n{inner}</ul></li>\n", entry(chapter))
            });
            format!("<nav>\n<h2>Contents</h2>\n<ul>\n{chapters}</ul>\n</nav>\n")
        }
        Block::Index(targets) => {
            let entries = all(targets, |target| format!("<li>{}</li>\n", text(&vec![Span::Link(target.clone())])));
            format!("<ul class=\"index\">\n{entries}</ul>\n")
        }
        Block::Together(blocks) => format!("<section>\n{}</section>\n", all(blocks, self::block)),
    }
}

fn table(table: &Table) -> String {
    let class = |column| match column {
        Column::Number => " class=\"n\"",
        Column::Name => " class=\"name\"",
        Column::Words => "",
    };
    let heads = all(&table.columns, |&(head, column)| format!("<th{}>{head}</th>", class(column)));
    let rows = all(&table.rows, |row| {
        let cells = all(row.cells.iter().zip(&table.columns), |(lines, &(_, column))| {
            let indent = match row.depth.min(DEEPEST_INDENT) {
                depth @ 1.. if column == Column::Name => format!(" style=\"--depth:{depth}\""),
                _ => String::new(),
            };
            format!("<td{}{indent}>{}</td>", class(column), all(lines, |line| format!("<div>{}</div>", text(line))))
        });
        format!("<tr{}>{cells}</tr>\n", if row.is_group { " class=\"group\"" } else { "" })
    });
    format!("<table class=\"rows\">\n<thead><tr>{heads}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table>\n")
}

fn diagram(diagram: &Diagram) -> String {
    let ruler =
        all(0..diagram.columns, |bit| format!("<th{}>{bit}</th>", if bit % 8 == 0 { " class=\"octet\"" } else { "" }));
    let rows = all(&diagram.rows, |row| {
        let cells = all(&row.cells, |cell| {
            let kind = match cell.kind {
                CellKind::Value => "value",
                CellKind::Added => "added",
                CellKind::Padding => "padding",
                CellKind::NotToScale => "band",
            };
            let lines = if cell.columns >= 4 { 2 } else { 1 };
            // A second line starts at a word, so it adds only half its room.
            let label = name(&cell.label(cell.columns * COLUMN_ROOM * (lines + 1) / 20));
            let optional = if cell.is_optional { " optional" } else { "" };
            let title = escape(&cell.name);
            format!("<td colspan=\"{}\" class=\"{kind}{optional}\" title=\"{title}\">{label}</td>", cell.columns)
        });
        format!("<tr><th>{}</th>{cells}</tr>\n", row.offset.map(|offset| offset.to_string()).unwrap_or_default())
    });
    let columns = diagram.columns;
    format!("<table class=\"bits\" style=\"--columns:{columns}\">\n<tr><th>bit</th>{ruler}</tr>\n{rows}</table>\n")
}
