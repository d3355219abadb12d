//! Which edits to generated files the prover takes on.
//!
//! The prover reads Rust as the generator writes it. It ignores `use` and `cfg`, and its models of `core` hold for the
//! generator's uses. So that it and rustc never read different programs, the files are first held against the
//! generator's, token by token. Only functions and constants of `codec.rs` may differ, and only in plain code.

mod judge;
mod tokens;

use quote::ToTokens;
use rustc_hash::{FxHashMap, FxHashSet};

use self::tokens::{Token, first_difference, tokens, used_names};
use crate::Code;
use crate::read::{Source, parse};

const ITEM_KEYWORDS: [&str; 12] =
    ["const", "enum", "extern", "fn", "impl", "mod", "static", "struct", "trait", "type", "unsafe", "use"];
/// What any edit may use, beside the methods of integers below and what the generator's file uses.
const COMMON_NAMES: [&str; 22] = [
    "Ok",
    "Err",
    "Some",
    "None",
    "Self",
    "panic",
    "unreachable",
    "matches",
    "min",
    "max",
    "from",
    "MIN",
    "MAX",
    "if",
    "match",
    "while",
    "return",
    "in",
    "let",
    "for",
    "else",
    "mut",
];
const INTEGER_METHODS: [&str; 3] = ["checked_", "saturating_", "wrapping_"];

/// A function or constant of `codec.rs`: the path of the type that it belongs to, if any, and its name.
type FunctionName = (String, String);

#[derive(Default)]
pub struct Edits {
    /// Each edit that the prover does not take on: `file:line`, and why.
    refused: Vec<(String, String)>,
    /// Each function whose code differs, with its `file:line`. It has to be shown to do what the generator's does.
    changed: Vec<(FunctionName, String)>,
}

struct Function {
    name: FunctionName,
    line: usize,
    /// All but the body.
    head: Vec<Token>,
    body: Vec<Token>,
    /// No proof compares a function of an `impl` without a trait.
    is_inherent: bool,
}

/// `codec.rs`, taken apart.
#[derive(Default)]
struct Codecs {
    functions: Vec<Function>,
    /// All else. A function of an `impl` leaves its head here, so that none is added, dropped or moved.
    outline: Vec<Token>,
}

impl Codecs {
    fn of(file: &syn::File) -> Codecs {
        let mut codecs = Codecs::default();
        file.attrs.iter().for_each(|attribute| codecs.outline.extend(tokens(attribute)));
        for item in &file.items {
            match item {
                syn::Item::Fn(free) => {
                    let (mut head, body) = (tokens(free), tokens(&free.block));
                    head.truncate(head.len() - body.len());
                    let (name, line) =
                        ((String::new(), free.sig.ident.to_string()), free.sig.ident.span().start().line);
                    codecs.functions.push(Function { name, line, head, body, is_inherent: false });
                }
                syn::Item::Impl(block) => codecs.add_members(block),
                other => codecs.outline.extend(tokens(other)),
            }
        }
        codecs
    }

    fn add_members(&mut self, block: &syn::ItemImpl) {
        self.outline.extend(tokens(&syn::ItemImpl { items: Vec::new(), ..block.clone() }));
        let owner = block.self_ty.to_token_stream().to_string().replace(' ', "");
        for member in &block.items {
            let mut all = tokens(member);
            let (name, body) = match member {
                syn::ImplItem::Fn(method) => (&method.sig.ident, tokens(&method.block)),
                syn::ImplItem::Const(constant) => {
                    // Its semicolon comes after its value.
                    all.pop();
                    (&constant.ident, tokens(&constant.expr))
                }
                _ => {
                    self.outline.append(&mut all);
                    continue;
                }
            };
            all.truncate(all.len() - body.len());
            self.outline.append(&mut all);
            let (name, line) = ((owner.clone(), name.to_string()), name.span().start().line);
            self.functions.push(Function { name, line, head: Vec::new(), body, is_inherent: block.trait_.is_none() });
        }
    }
}

/// The first thing in edited code that the prover might read otherwise than rustc does, with its line.
fn first_doubt(code: &[Token], known: &FxHashSet<String>) -> Option<(usize, String)> {
    let syntax = code.iter().find_map(|token| match token.text.as_str() {
        "#" | "#~" => Some((token.line, "this attribute".to_owned())),
        raw if raw.starts_with("r#") && token.is_word() => Some((token.line, format!("the raw identifier `{raw}`"))),
        keyword if ITEM_KEYWORDS.contains(&keyword) => Some((token.line, format!("`{keyword}` inside a function"))),
        _ => None,
    });
    let is_known = |name: &str| {
        known.contains(name) || COMMON_NAMES.contains(&name) || INTEGER_METHODS.iter().any(|it| name.starts_with(it))
    };
    syntax.or_else(|| {
        let (name, line) = used_names(code).find(|(name, _)| !is_known(name))?;
        Some((line, format!("`{name}`, which the schema's codecs do not use,")))
    })
}

impl Edits {
    pub fn between(code: &Code, expected: &Code) -> Result<Edits, String> {
        let (mut edits, mut taken) = (Edits::default(), FxHashSet::default());
        let fixed = [
            (&code.runtime, &expected.runtime, "the runtime is edited, and its proofs hold only as it is generated"),
            (&code.types, &expected.types, "a type, a constant or a default is edited, and no proof covers that"),
        ];
        for (found, expected, reason) in fixed {
            let expected = tokens(&parse(expected)?);
            if let Some(line) = first_difference(&tokens(&parse(found)?), &expected) {
                edits.refuse(found, line, reason);
            }
            taken.extend(expected.into_iter().map(|token| token.text));
        }
        let generated = parse(&expected.codec)?;
        taken.extend(tokens(&generated).into_iter().map(|token| token.text));
        edits.compare_codecs(&code.codec, &Codecs::of(&parse(&code.codec)?), &Codecs::of(&generated), &taken);
        Ok(edits)
    }

    fn refuse(&mut self, file: &Source, line: usize, reason: &str) {
        self.refused.push((format!("{}:{line}", file.0), reason.to_owned()));
    }

    /// `taken` has every word of the generator's files. A new function with one of them for its name could hide another.
    fn compare_codecs(&mut self, file: &Source, found: &Codecs, expected: &Codecs, taken: &FxHashSet<String>) {
        if let Some(line) = first_difference(&found.outline, &expected.outline) {
            return self.refuse(file, line, "an item is added, dropped or edited, other than a function's code");
        }
        let by_name: FxHashMap<_, _> = expected.functions.iter().map(|function| (&function.name, function)).collect();
        let compared = expected.functions.iter().filter(|function| !function.is_inherent);
        let mut known: FxHashSet<String> = compared
            .flat_map(|function| used_names(&function.head).chain(used_names(&function.body)))
            .map(|(name, _)| name)
            .collect();
        known.extend(found.functions.iter().filter(|it| it.name.0.is_empty()).map(|it| it.name.1.clone()));
        for function in &found.functions {
            let (name, own) = (&function.name.1, by_name.get(&function.name));
            if own.is_some_and(|own| own.head == function.head && own.body == function.body) {
                continue;
            }
            let signature = function.head.strip_prefix(&[Token { text: "fn".to_owned(), line: 0 }]);
            let doubt = match own {
                None if taken.contains(name) => Some((function.line, format!("a second `{name}`"))),
                _ => first_doubt(signature.unwrap_or(&function.head), &known),
            };
            match doubt.or_else(|| first_doubt(&function.body, &known)) {
                Some((line, what)) => {
                    self.refuse(file, line, &format!("{what} is outside the subset that the prover reads in an edit"));
                }
                None => self.changed.push((function.name.clone(), format!("{}:{}", file.0, function.line))),
            }
        }
    }
}
