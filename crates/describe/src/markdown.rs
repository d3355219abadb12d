//! Markdown in which a user's text stays text.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// Also keeps a viewer from making links of addresses, and icons of `$(name)`.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut rest = text.chars().peekable();
    while let Some(character) = rest.next() {
        let is_markup = "\\`*_[]<>|~&$@".contains(character)
            || (character == ':' && rest.peek() == Some(&'/'))
            || (character == '.' && escaped.ends_with("www"));
        if is_markup {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() { ' ' } else { character });
    }
    escaped
}

/// A comment: lines that run on are one paragraph, and the items of a list keep their lines.
pub fn prose(text: &str) -> String {
    let mut prose = String::new();
    for line in text.lines().map(str::trim) {
        let is_item = line.starts_with(|first: char| "-*".contains(first) || first.is_ascii_digit());
        prose += if is_item && !prose.is_empty() { "  \n" } else { "\n" };
        let mut line = escape(line);
        // A heading, a rule or a list starts with one of these, perhaps after a number.
        let mark = line.find(|character: char| !character.is_ascii_digit());
        if let Some(at) = mark.filter(|&at| line[at..].starts_with(['#', '+', '-', '=', '.', ')'])) {
            line.insert(at, '\\');
        }
        prose += &line;
    }
    prose.trim().to_owned()
}

fn longest_run_of_backticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}

pub fn code(text: &str) -> String {
    let fence = "`".repeat(longest_run_of_backticks(text) + 1);
    let padding = if text.contains('`') { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", text.replace(char::is_control, " "))
}

pub fn code_block(language: &str, text: &str) -> String {
    let fence = "`".repeat(longest_run_of_backticks(text).max(2) + 1);
    format!("{fence}{language}\n{text}\n{fence}")
}

/// A message of ours: plain text with names in backticks.
pub fn message(text: &str) -> String {
    crate::words::pieces(text).map(|(piece, is_code)| if is_code { code(&piece) } else { escape(&piece) }).collect()
}

/// Padded, for editors that show Markdown as it is. The first `numeric` columns are set to the right; `gap` ends each cell.
pub fn table<const N: usize>(heads: [&str; N], numeric: usize, gap: &str, rows: &[[String; N]]) -> String {
    // Inside code a bar ends the cell too.
    let cell = |text: &String| text.replace("\\|", "|").replace('|', "\\|");
    let spaced = |text: String| if text.is_empty() { text } else { text + gap };
    let rows: Vec<[String; N]> = rows.iter().map(|row| row.each_ref().map(cell).map(spaced)).collect();
    let heads = heads.map(|head| spaced(head.to_owned()));
    let columns: Vec<(usize, usize)> = (0..N)
        .filter_map(|column| {
            let widest = rows.iter().map(|row| row[column].chars().count()).max().filter(|&widest| widest > 0)?;
            Some((column, if column + 1 == N { 0 } else { widest }.max(heads[column].chars().count()).max(3)))
        })
        .collect();
    let line = |text: &dyn Fn(usize, usize) -> String| {
        let cells = columns.iter().map(|&(column, width)| match text(column, width) {
            text if column < numeric => format!("{text:>width$}"),
            text => format!("{text:<width$}"),
        });
        format!("| {} |", cells.collect::<Vec<_>>().join(" | "))
    };
    let rule = |column, width: usize| match "-".repeat(width - 1) {
        dashes if column < numeric => format!("{dashes}:"),
        dashes => format!(":{dashes}"),
    };
    let mut lines = vec![line(&|column, _| heads[column].clone()), line(&rule)];
    lines.extend(rows.iter().map(|row| line(&|column, _| row[column].clone())));
    lines.join("\n")
}

/// For a viewer that shows text as it is: no marks, escapes or links, and each table in columns.
pub fn plain_text(markdown: &str) -> String {
    let mut text = String::new();
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut cell_start = 0;
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Text(piece) | Event::Code(piece) => text += &piece,
            Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Item | TagEnd::List(_) | TagEnd::CodeBlock) => {
                text.push('\n');
            }
            Event::End(TagEnd::Paragraph) => text += "\n\n",
            Event::Start(Tag::Item) => text += "- ",
            Event::Start(Tag::TableHead | Tag::TableRow) => rows.push(Vec::new()),
            Event::Start(Tag::TableCell) => cell_start = text.len(),
            Event::End(TagEnd::TableCell) => {
                let cell = text.split_off(cell_start);
                rows.last_mut().into_iter().for_each(|row| row.push(cell.clone()));
            }
            Event::End(TagEnd::Table) => text += &in_columns(&std::mem::take(&mut rows)),
            _ => {}
        }
    }
    text.trim_end().to_owned()
}

fn in_columns(rows: &[Vec<String>]) -> String {
    let width = |column| rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().enumerate().map(|(column, cell)| format!("{cell:width$}  ", width = width(column).unwrap_or(0)));
        format!("{}\n", cells.collect::<String>().trim_end())
    };
    rows.iter().map(line).collect::<String>() + "\n"
}
