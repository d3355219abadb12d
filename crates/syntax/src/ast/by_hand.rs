//! Accessors that the shape of a rule does not give.

use smol_str::SmolStr;

use super::{prelude::*, *};

/// The node's own tokens, without trivia.
fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> {
    node.children_with_tokens().filter_map(|it| it.into_token()).filter(|it| !it.kind().is_trivia())
}

macro_rules! single_token_text {
    ($($name:ident),*) => {$(
        impl $name {
            pub fn text(&self) -> SmolStr {
                let token = self.syntax().first_token();
                token.map(|it| it.text().into()).unwrap_or_default()
            }
        }
    )*};
}

single_token_text!(Name, NameRef, FieldName, AcnWord, SyntaxLiteral);

impl Assignment {
    /// The right side of a type or class assignment.
    pub fn ty(&self) -> Option<Type> {
        child(self.syntax()).filter(|_| self.governor().is_none())
    }

    /// The right side of an assignment that has a governor.
    pub fn value(&self) -> Option<Value> {
        self.governor().and_then(|_| child(self.syntax()))
    }
}

impl Member {
    pub fn ty(&self) -> Option<Type> {
        let before = self.syntax().children_with_tokens().take_while(|it| it.kind() != SyntaxKind::DefaultKw);
        before.filter_map(|it| it.into_node()).find_map(Type::cast)
    }

    pub fn default(&self) -> Option<Value> {
        let after = self.syntax().children_with_tokens().skip_while(|it| it.kind() != SyntaxKind::DefaultKw);
        after.filter_map(|it| it.into_node()).find_map(Value::cast)
    }
}

impl Literal {
    /// The token after any sign.
    pub fn token(&self) -> Option<SyntaxToken> {
        tokens(self.syntax()).find(|it| !matches!(it.kind(), SyntaxKind::Minus | SyntaxKind::Plus))
    }

    pub fn is_negative(&self) -> bool {
        self.minus_token().is_some()
    }
}

impl SimpleType {
    /// The type's words, joined by one space.
    pub fn keywords(&self) -> String {
        let words: Vec<&str> = tokens(self.syntax()).filter_map(|it| it.kind().spelling()).collect();
        words.join(" ")
    }
}

impl AtPath {
    /// The number of dots between `@` and the first name.
    pub fn dots(&self) -> usize {
        let leading = self.syntax().children_with_tokens().map_while(|it| it.into_token());
        let is_dots =
            |it: &SyntaxToken| matches!(it.kind(), SyntaxKind::Dot | SyntaxKind::DotDot | SyntaxKind::Ellipsis);
        leading.filter(is_dots).map(|it| it.text().len()).sum()
    }
}

impl AcnProperty {
    pub fn value(&self) -> Option<AcnPropertyValue> {
        children(self.syntax()).nth(usize::from(self.key().is_some()))
    }
}

impl AcnBinaryExpr {
    pub fn operator(&self) -> Option<SyntaxToken> {
        tokens(self.syntax()).next()
    }
}

impl AcnUnaryExpr {
    pub fn operator(&self) -> Option<SyntaxToken> {
        tokens(self.syntax()).next()
    }
}
