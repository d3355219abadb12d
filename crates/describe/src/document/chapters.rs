//! The document from its first page to its index.

use asnlens_codec_engine::{Rules, Sizer};
use asnlens_hir::{Db, Item, Span as Tokens, assigned_value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::contents::{Chapter, Contents, natural};
use super::model::{Block, Column, Row, Span, Table, Target, code, plain, with_commas, words};
use super::{Subject, section, source};
use crate::values::encoded_values;
use crate::words::counted;
use crate::words::hex;
use asnlens_api::uses;

const CONVENTIONS: [&str; 7] = [
    "Bits are numbered from 0 in the order in which they are sent, and bit 0 of an octet is its most significant.",
    "Offsets and sizes are in bits, for a type that starts a message. `8..24` is a range, and `3.4e10` a long number cut \
     to two digits. A message is padded with zeros to a whole octet.",
    "Alignment counts from the start of the message, or of the string that contains the type. Its padding can therefore \
     differ where one type is part of another.",
    "Fields stand in the order in which they are sent, and the parts of a field are indented below it. The rows of a \
     list's element are those of the first element.",
    "A field whose parts are not listed is encoded as the section of its type says. Where a row and that section \
     differ, the row counts.",
    "Words in italics mark bits that the encoding adds to the value. An inserted field is constant, or follows from \
     the fields that it describes.",
    "In a diagram, a field too narrow for its name has the number of its row (`#3`), and a field that may be absent is \
     in brackets. A field marked `~` is not to scale, and what follows it starts a new line.",
];

pub(super) fn blocks(db: &dyn Db, contents: &Contents, subject: &Subject) -> Vec<Block> {
    let heading = |level, target: &Target| Block::Heading { level, target: target.clone() };
    let own =
        |number: &str, name: &str| Target { number: number.into(), name: name.into(), anchor: name.to_lowercase() };
    let (conventions, index) = (own("1", "Conventions"), own("", "Index"));

    let mut entries = vec![(conventions.clone(), Vec::new())];
    let mut body = vec![heading(1, &conventions), Block::List(CONVENTIONS.map(words).into())];
    let (users, values, mut sizer) = (users(db, contents), encodings(db, contents), Sizer::default());
    for folder in &contents.folders {
        let level = 1 + usize::from(folder.target.is_some());
        if let Some(target) = &folder.target {
            body.push(heading(1, target));
            entries.push((target.clone(), folder.modules.iter().map(|it| it.target.clone()).collect()));
        }
        for chapter in &folder.modules {
            let types = || chapter.types.iter().filter_map(|&item| contents.get(item));
            if folder.target.is_none() {
                entries.push((chapter.target.clone(), types().map(|ty| ty.target.clone()).collect()));
            }
            body.push(heading(level, &chapter.target));
            body.extend(source::comment(db, Tokens::token(0).of(chapter.module.header_item(db))).map(Block::Comment));
            body.extend(constants(db, contents, chapter, &values));
            for ty in types() {
                let users = users.get(&ty.item).map_or(&[][..], Vec::as_slice);
                let mut blocks = vec![heading(level + 1, &ty.target)];
                blocks.extend(section::blocks(db, contents, &mut sizer, ty, users));
                body.push(Block::Together(blocks));
            }
        }
    }
    let mut types: Vec<Target> = contents.types().map(|ty| ty.target.clone()).collect();
    types.sort_by_cached_key(|target| natural(&target.name));
    body.extend([heading(1, &index), Block::Index(types)]);
    entries.push((index, Vec::new()));
    [summary(contents, subject), Block::Contents(entries)].into_iter().chain(body).collect()
}

fn summary(contents: &Contents, subject: &Subject) -> Block {
    let rules = contents.plan.rules;
    let standard = match rules {
        Rules::Acn => "ASN.1 Control Notation",
        Rules::Uper | Rules::Aper => "ITU-T X.691",
        Rules::Ber | Rules::Der => "ITU-T X.690",
        Rules::Oer => "ITU-T X.696",
    };
    let mut facts = Vec::new();
    if let Subject::Types(types) = subject {
        let links = types.iter().filter_map(|&item| contents.get(item)).map(|ty| vec![Span::Link(ty.target.clone())]);
        facts.push(("Messages", with_commas(links)));
    }
    let modules: usize = contents.folders.iter().map(|folder| folder.modules.len()).sum();
    facts.extend([
        ("Encoding", plain(format!("{} ({standard})", rules.title()))),
        ("Scope", plain(format!("{} in {}", counted(contents.types().count(), "type"), counted(modules, "module")))),
        ("Made by", plain(format!("asnlens {}, from the schemas", env!("CARGO_PKG_VERSION")))),
    ]);
    Block::Facts(facts)
}

/// For each type, those that name it, or name a parameterised type or an object set that does.
fn users(db: &dyn Db, contents: &Contents) -> FxHashMap<Item, Vec<Target>> {
    let mut users: FxHashMap<Item, Vec<Target>> = FxHashMap::default();
    for user in contents.types() {
        let (mut pending, mut seen) = (vec![user.item], FxHashSet::from_iter([user.item]));
        while let Some(item) = pending.pop() {
            for used in uses(db, item).filter(|&used| seen.insert(used)) {
                match contents.get(used) {
                    Some(_) => users.entry(used).or_default().push(user.target.clone()),
                    None if assigned_value(db, used).is_none() => pending.push(used),
                    None => {}
                }
            }
        }
    }
    users
}

/// The type and the bytes of each value that has a named type.
fn encodings(db: &dyn Db, contents: &Contents) -> FxHashMap<Item, (Item, Vec<u8>)> {
    let values = contents.folders.iter().flat_map(|folder| &folder.modules).flat_map(|it| &it.values).copied();
    encoded_values(db, values, contents.plan.rules).into_iter().map(|(value, ty, bytes)| (value, (ty, bytes))).collect()
}

fn constants(
    db: &dyn Db,
    contents: &Contents,
    chapter: &Chapter,
    encodings: &FxHashMap<Item, (Item, Vec<u8>)>,
) -> Option<Block> {
    let rows = chapter.values.iter().filter_map(|&item| {
        let encoded = encodings.get(&item);
        let mut row = Row::of([
            vec![Span::Strong(item.name(db).to_string())],
            code(assigned_value(db, item)?),
            encoded.filter(|(_, bytes)| !bytes.is_empty()).map(|(_, bytes)| code(hex(bytes, " "))).unwrap_or_default(),
            Vec::from_iter(source::comment(db, Tokens::token(0).of(item)).map(Span::Comment)),
        ]);
        let ty = encoded.and_then(|&(ty, _)| contents.get(ty));
        row.cells[0].extend(ty.map(|ty| vec![Span::Link(ty.target.clone())]));
        Some(row)
    });
    let rows: Vec<Row> = rows.collect();
    let words = ["Value", "Encoded alone", "Meaning"].map(|head| (head, Column::Words));
    (!rows.is_empty()).then(|| Block::Table(Table::new([&[("Constant", Column::Name)], &words[..]].concat(), rows)))
}
