//! Rust's names for the schema's.

use heck::{ToShoutySnakeCase, ToSnakeCase, ToUpperCamelCase};
use proc_macro2::{Ident, Span};
use rustc_hash::FxHashSet;

/// One scope. A keyword gains an underscore, and a name that is taken a number.
#[derive(Default)]
pub struct Names {
    taken: FxHashSet<String>,
    keeps_acronyms: bool,
}

impl Names {
    pub fn without(reserved: &[&str]) -> Names {
        Names { taken: reserved.iter().map(|name| (*name).to_owned()).collect(), keeps_acronyms: false }
    }

    pub fn idiomatic(self, keeps_acronyms: bool) -> Names {
        Names { keeps_acronyms, ..self }
    }

    fn words(&self, name: &str) -> String {
        if self.keeps_acronyms { with_whole_acronyms(&plain(name)) } else { plain(name) }
    }

    pub fn reserve(&mut self, name: &Ident) {
        self.taken.insert(name.to_string());
    }

    pub fn camel(&mut self, name: &str) -> Ident {
        self.claim(self.words(name).to_upper_camel_case(), "V")
    }

    pub fn snake(&mut self, name: &str) -> Ident {
        self.claim(self.words(name).to_snake_case(), "_")
    }

    pub fn shouty(&mut self, name: &str) -> Ident {
        self.claim(self.words(name).to_shouty_snake_case(), "_")
    }

    fn claim(&mut self, base: String, separator: &str) -> Ident {
        let is_keyword = base == "gen" || syn::parse_str::<Ident>(&base).is_err();
        let mut name = if is_keyword { format!("{base}_") } else { base.clone() };
        let mut nth = 1;
        while !self.taken.insert(name.clone()) {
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

/// Raises the small letters that belong to an acronym: the first of an identifier, which ASN.1 keeps small, as in
/// `pLMNIdentity`, and the `s` of a plural, as in `protocolIEs`.
fn with_whole_acronyms(name: &str) -> String {
    let letters = name.as_bytes();
    let is_capital = |at: usize| letters.get(at).is_some_and(u8::is_ascii_uppercase);
    let is_small = |at: usize| letters.get(at).is_some_and(u8::is_ascii_lowercase);
    let is_plural = |at: usize| letters.get(at) == Some(&b's') && !is_small(at + 1);
    let spelt = name.chars().enumerate().map(|(at, letter)| {
        let starts_acronym =
            (at == 0 || letters[at - 1] == b'-') && is_capital(at + 1) && (!is_small(at + 2) || is_plural(at + 2));
        match at.checked_sub(2) {
            Some(before) if is_plural(at) && is_capital(at - 1) && (is_capital(before) || before == 0) => {
                "S-".to_owned()
            }
            _ if starts_acronym => letter.to_ascii_uppercase().to_string(),
            _ => letter.to_string(),
        }
    });
    spelt.collect()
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
    fn acronyms_stay_whole_only_if_asked() {
        let all = [
            "protocolIEs",
            "pLMNIdentity",
            "iE-Extensions",
            "gNB-ID",
            "xValue",
            "id-pDUSessionIDsList",
            "iEs",
            "hasUsers",
        ];
        let mut names = Names::default().idiomatic(true);
        let idiomatic = [
            "protocol_ies",
            "plmn_identity",
            "ie_extensions",
            "gnb_id",
            "x_value",
            "id_pdu_session_ids_list",
            "ies",
            "has_users",
        ];
        assert_eq!(all.map(|name| names.snake(name).to_string()), idiomatic);
        assert_eq!(Names::default().snake("protocolIEs"), "protocol_i_es");
    }

    #[test]
    fn keywords_and_clashes() {
        let mut names = Names::without(&["Vec"]);
        let fields = ["type", "self", "gen", "base-ID", "baseId"].map(|name| names.snake(name).to_string());
        assert_eq!(fields, ["type_", "self_", "gen_", "base_id", "base_id_2"]);
        let types = ["Self", "Vec", "TC-Packet", "Tc-packet"].map(|name| names.camel(name).to_string());
        assert_eq!(types, ["Self_", "VecV2", "TcPacket", "TcPacketV2"]);
    }
}
