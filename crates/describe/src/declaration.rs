//! What the source says where a name is declared.

use std::iter::successors;

use asnlens_codec_engine::plan::Label;
use asnlens_hir::{Db, NameKind, Site, links};
use asnlens_syntax::SyntaxKind::{self, *};
use asnlens_syntax::{SyntaxNode, SyntaxToken, doc_comment, token_holding, tokens};

const WIDEST: usize = 80;

fn declares(kind: SyntaxKind) -> bool {
    let in_acn = matches!(kind, AcnEntry | AcnChild | AcnParam | AcnConstant | AcnModule);
    in_acn || matches!(kind, Assignment | Member | NamedNumber | FieldSpec | Param | ModuleHeader)
}

/// The assignment, member, item, field, parameter, entry or child whose name this is.
pub fn node(db: &dyn Db, name: Site) -> Option<SyntaxNode> {
    let at = name.locate(db)?;
    let token = token_holding(&at.file.source(db).parse().syntax(), at.range.start())?;
    token.parent_ancestors().nth(1).filter(|holder| declares(holder.kind()))
}

pub fn comment(db: &dyn Db, name: Site) -> Option<String> {
    doc_comment(&node(db, name)?)
}

/// The `--{km/h}--` that follows a declaration.
pub fn unit(db: &dyn Db, name: Site) -> Option<String> {
    let last = node(db, name)?.last_token()?;
    let mut after = successors(last.next_token(), SyntaxToken::next_token).take_while(|it| it.kind().is_trivia());
    after.find_map(|token| Some(token.text().trim_end().strip_prefix("--{")?.strip_suffix("}--")?.trim().to_owned()))
}

/// Its own comments in both languages, or else that of its type.
pub fn comment_of_field(db: &dyn Db, label: &Label) -> Option<String> {
    let own: Vec<String> = [label.asn1, label.acn].into_iter().flatten().filter_map(|site| comment(db, site)).collect();
    if !own.is_empty() {
        return Some(own.join("\n\n"));
    }
    let site = label.asn1.or(label.acn)?;
    let mut after = links(db, site.item).iter().skip_while(|link| link.from.span.start < site.span.start);
    let ty = after
        .find(|link| matches!(link.kind, NameKind::Assignment(_)))
        .filter(|it| *it.to.item.name(db) == label.type_name)?;
    comment(db, ty.to)
}

/// On one line and without comments. If that is long, what stands in braces is left out.
pub fn one_line(node: &SyntaxNode) -> String {
    let whole = join(node, usize::MAX);
    let text = if whole.len() > WIDEST { join(node, 0) } else { whole };
    if text.len() > 2 * WIDEST { format!("{} …", &text[..text.floor_char_boundary(2 * WIDEST)]) } else { text }
}

fn join(node: &SyntaxNode, deepest: usize) -> String {
    let mut text = String::new();
    let (mut depth, mut end) = (0_usize, node.text_range().start());
    for token in tokens(node) {
        let is_folded = token.parent().is_some_and(|parent| !matches!(parent.kind(), ParamList | ArgList));
        let is_closing = is_folded && token.kind() == RBrace;
        depth = depth.saturating_sub(usize::from(is_closing));
        if depth <= deepest {
            if is_closing && depth == deepest {
                text += " … ";
            } else if token.text_range().start() > end {
                text.push(' ');
            }
            text += token.text();
        }
        depth += usize::from(is_folded && token.kind() == LBrace);
        end = token.text_range().end();
        if text.len() > 2 * WIDEST {
            break;
        }
    }
    text
}
