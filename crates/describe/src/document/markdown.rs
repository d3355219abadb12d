//! The document as Markdown.

use super::model::{Block, Column, Diagram, Span, Table, Target, Text, visible};
use crate::markdown::{code, code_block, escape, prose};

/// Characters for each bit of a diagram.
const BIT_WIDTH: usize = 3;

pub(super) fn render(title: &str, blocks: &[Block]) -> String {
    format!("# {}\n\n{}\n", heading_text(title), all(blocks))
}

fn all(blocks: &[Block]) -> String {
    blocks.iter().map(block).collect::<Vec<_>>().join("\n\n")
}

fn plain(text: &str) -> String {
    escape(&visible(text))
}

/// A `#` at its end would be dropped.
fn heading_text(text: &str) -> String {
    plain(text).replace('#', "\\#")
}

fn text(text: &Text) -> String {
    let spans = text.iter().map(|span| match span {
        Span::Plain(text) | Span::Comment(text) => plain(text),
        Span::Code(text) => code(&visible(text)),
        Span::Strong(text) => format!("**{}**", plain(text)),
        Span::Aside(text) => format!("*{}*", plain(text)),
        Span::Link(target) => link(target),
    });
    spans.collect()
}

fn link(target: &Target) -> String {
    format!("[{}](#{})", plain(&target.name), target.anchor)
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.map(|item| format!("- {item}")).collect::<Vec<_>>().join("\n")
}

fn block(block: &Block) -> String {
    match block {
        Block::Heading { level, target } => {
            let title = heading_text(format!("{} {}", target.number, target.name).trim_start());
            format!("<a id=\"{}\"></a>\n\n{} {title}", target.anchor, "#".repeat(level + 1))
        }
        Block::Comment(comment) => prose(&visible(comment)),
        Block::Note(words) => format!("> {}", text(words)),
        Block::List(items) => list(items.iter().map(text)),
        Block::Facts(facts) => list(facts.iter().map(|(name, fact)| format!("{name}: {}", text(fact)))),
        Block::Table(own) => table(own),
        Block::Diagram(own) => code_block("text", &diagram(own)),
        Block::Contents(chapters) => {
            let entry = |target: &Target| format!("{} {}", target.number, link(target)).trim_start().to_owned();
            let chapters = chapters.iter().map(|(chapter, inner)| {
                inner.iter().fold(entry(chapter), |lines, target| format!("{lines}\n  - {}", entry(target)))
            });
            format!("## Contents\n\n{}", list(chapters))
        }
        Block::Index(targets) => list(targets.iter().map(|target| format!("{} {}", link(target), target.number))),
        Block::Together(blocks) => all(blocks),
    }
}

fn table(table: &Table) -> String {
    let line = |cells: Vec<String>| format!("| {} |", cells.join(" | "));
    let rule = |column| if column == Column::Number { "--:" } else { "---" };
    let mut lines = vec![
        line(table.columns.iter().map(|(head, _)| head.to_string()).collect()),
        line(table.columns.iter().map(|&(_, column)| rule(column).to_owned()).collect()),
    ];
    lines.extend(table.rows.iter().map(|row| {
        let cells = row.cells.iter().zip(&table.columns).map(|(lines, &(_, column))| {
            let indent = "&emsp;".repeat(if column == Column::Name { row.depth } else { 0 });
            // Inside code a bar ends the cell too.
            let lines = lines.iter().map(|line| indent.clone() + &text(line).replace("\\|", "|").replace('|', "\\|"));
            lines.collect::<Vec<_>>().join("<br>")
        });
        line(cells.collect())
    }));
    lines.join("\n")
}

fn diagram(diagram: &Diagram) -> String {
    let offsets: Vec<String> =
        diagram.rows.iter().map(|row| row.offset.map_or(String::new(), |it| it.to_string())).collect();
    let margin = offsets.iter().map(String::len).fold("bit".len(), usize::max);
    let ruler: String = (0..diagram.columns).map(|bit| format!("{bit:>BIT_WIDTH$}")).collect();
    let border = |columns| format!("{:margin$} +{}", "", "--+".repeat(columns));
    let mut lines = vec![format!("{:>margin$} {ruler}", "bit")];
    let mut above = 0;
    for (row, offset) in diagram.rows.iter().zip(offsets) {
        let columns = row.cells.iter().map(|cell| cell.columns).sum();
        let cells = row.cells.iter().map(|cell| {
            let room = cell.columns * BIT_WIDTH - 1;
            format!("{:^room$}|", cell.label(room))
        });
        lines.extend([border(above.max(columns)), format!("{offset:>margin$} |{}", cells.collect::<String>())]);
        above = columns;
    }
    lines.push(border(above));
    lines.join("\n")
}
