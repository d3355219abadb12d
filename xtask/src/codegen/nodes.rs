//! The text of one AST type and its accessors.

use anyhow::{Context, Result};
use ungrammar::{Grammar, Node, Rule};

use super::tokens;

/// Accessors that a child's kind cannot decide, because a sibling may have the same kind.
const BY_HAND: &[(&str, &str)] =
    &[("Assignment", "ty"), ("Assignment", "value"), ("Member", "ty"), ("Member", "default"), ("AcnProperty", "value")];

struct Accessor {
    name: String,
    returns: String,
    body: String,
}

/// A rule that only chooses between two or more nodes becomes an enum.
pub fn variants(grammar: &Grammar, node: Node) -> Option<Vec<&str>> {
    let Rule::Alt(choices) = &grammar[node].rule else { return None };
    choices.iter().map(|it| if let Rule::Node(it) = it { Some(grammar[*it].name.as_str()) } else { None }).collect()
}

pub fn generate(grammar: &Grammar, node: Node) -> Result<String> {
    let name = grammar[node].name.as_str();
    if let Some(variants) = variants(grammar, node) {
        let variants: String = variants.iter().map(|it| format!("    {it},\n")).collect();
        return Ok(format!("\nast_enum!({name} {{\n{variants}}});\n"));
    }
    let mut accessors = Vec::new();
    collect(grammar, &grammar[node].rule, None, false, &mut accessors)?;
    accessors.retain(|it| !BY_HAND.contains(&(name, &it.name)));
    let methods: String = accessors
        .iter()
        .map(|Accessor { name, returns, body }| format!("    pub fn {name}(&self) -> {returns} {{ {body} }}\n"))
        .collect();
    let block = if methods.is_empty() { methods } else { format!("impl {name} {{\n{methods}}}\n") };
    Ok(format!("\nast_node!({name});\n{block}"))
}

fn collect(grammar: &Grammar, rule: &Rule, label: Option<&str>, many: bool, out: &mut Vec<Accessor>) -> Result<()> {
    let accessor = match rule {
        Rule::Labeled { label, rule } => return collect(grammar, rule, Some(label), many, out),
        Rule::Opt(rule) => return collect(grammar, rule, label, many, out),
        Rule::Rep(rule) => return collect(grammar, rule, label, true, out),
        Rule::Seq(rules) | Rule::Alt(rules) => {
            return rules.iter().try_for_each(|rule| collect(grammar, rule, label, many, out));
        }
        Rule::Token(token) if grammar[*token].name == "#keyword" => return Ok(()),
        Rule::Token(token) => token_accessor(&grammar[*token].name)?,
        Rule::Node(node) => node_accessor(&grammar[*node].name, label, many),
    };
    if out.iter().all(|it| it.name != accessor.name) {
        out.push(accessor);
    }
    Ok(())
}

fn token_accessor(token: &str) -> Result<Accessor> {
    let kind = tokens::kind(token).with_context(|| format!("unknown token `{token}`"))?;
    let stem = token.strip_prefix('#').map_or_else(|| snake_case(kind.trim_end_matches("Kw")), str::to_owned);
    Ok(Accessor {
        name: format!("{stem}_token"),
        returns: "Option<SyntaxToken>".to_owned(),
        body: format!("token(&self.0, SyntaxKind::{kind})"),
    })
}

fn node_accessor(ty: &str, label: Option<&str>, many: bool) -> Accessor {
    let name = match label {
        Some(label) => label.to_owned(),
        None if many => plural(&snake_case(ty)),
        None => snake_case(ty),
    };
    let (wrapper, function) = if many { ("AstChildren", "children") } else { ("Option", "child") };
    Accessor { name, returns: format!("{wrapper}<{ty}>"), body: format!("{function}(&self.0)") }
}

fn plural(name: &str) -> String {
    match name.strip_suffix('y') {
        Some(stem) => format!("{stem}ies"),
        None => format!("{}s", name.trim_end_matches('s')),
    }
}

fn snake_case(name: &str) -> String {
    let mut out = String::new();
    for c in name.chars() {
        if c.is_ascii_uppercase() && !out.is_empty() {
            out.push('_');
        }
        out.push(c.to_ascii_lowercase());
    }
    out
}
