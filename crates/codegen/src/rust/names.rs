//! Rust's names for the schema's.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use rustc_hash::FxHashSet;

/// One scope. A keyword gains an underscore, and a name that is taken a number.
#[derive(Default)]
pub struct Names(FxHashSet<String>);

impl Names {
    pub fn without(reserved: &[&str]) -> Names {
        Names(reserved.iter().map(|name| (*name).to_owned()).collect())
    }

    pub fn reserve(&mut self, name: &Ident) {
        self.0.insert(name.to_string());
    }

    pub fn camel(&mut self, name: &str) -> Ident {
        self.claim(plain(name).to_upper_camel_case(), "V")
    }

    pub fn snake(&mut self, name: &str) -> Ident {
        self.claim(plain(name).to_snake_case(), "_")
    }

    pub fn shouty(&mut self, name: &str) -> Ident {
        self.claim(plain(name).to_shouty_snake_case(), "_")
    }

    fn claim(&mut self, base: String, separator: &str) -> Ident {
        let is_keyword = base == "gen" || syn::parse_str::<Ident>(&base).is_err();
        let mut name = if is_keyword { format!("{base}_") } else { base.clone() };
        let mut nth = 1;
        while !self.0.insert(name.clone()) {
            nth += 1;
            name = format!("{base}{separator}{nth}");
        }
        Ident::new(&name, Span::call_site())
    }
}

/// The start of a name that is made unique in another way.
pub fn snake_stem(name: &str) -> String {
    plain(name).to_snake_case()
}

/// ASCII letters, digits and hyphens, from a letter on.
fn plain(name: &str) -> String {
    let kept: String = name.chars().map(|one| if one.is_ascii_alphanumeric() { one } else { '-' }).collect();
    if kept.starts_with(|first: char| first.is_ascii_alphabetic()) { kept } else { format!("x{kept}") }
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn keywords_and_clashes() {
        let mut names = Names::without(&["Vec"]);
        let fields = ["type", "self", "gen", "base-ID", "baseId"].map(|name| names.snake(name).to_string());
        assert_eq!(fields, ["type_", "self_", "gen_", "base_id", "base_id_2"]);
        let types = ["Self", "Vec", "TC-Packet", "Tc-packet"].map(|name| names.camel(name).to_string());
        assert_eq!(types, ["Self_", "VecV2", "TcPacket", "TcPacketV2"]);
    }
}
