//! The text of types, and of their values.

use asnlens_hir::{Db, Site, Value, is_hidden};
use proc_macro2::TokenStream;
use quote::quote;

use crate::model::{Body, DefId, Model, Repr, Ty};
use crate::tokens::{Prim, int, octets, real};

/// asn1scc's limit.
const MOST_ARCS: usize = 20;

/// The module that a path is written in; `None` for those beside `types`.
type Home = Option<usize>;

impl Model {
    pub fn path(&self, def: DefId, home: Home) -> TokenStream {
        let (name, module) = (&self.defs[def].name, &self.modules[self.defs[def].module].1);
        match home {
            Some(home) if home == self.defs[def].module => quote!(#name),
            Some(_) => quote!(super::#module::#name),
            None => quote!(types::#module::#name),
        }
    }

    fn ty(&self, ty: &Ty, home: Home) -> TokenStream {
        ty.wrapper.map_or_else(|| self.repr(&ty.repr, home), |def| self.path(def, home))
    }

    /// What a container holds, where the schema allows `most`.
    pub fn capacity(&self, most: usize) -> usize {
        self.inline.map_or(usize::MAX, |inline| inline.min(most))
    }

    fn list(&self, item: &TokenStream, capacity: usize, home: Home) -> TokenStream {
        let (capacity, runtime) = (int(capacity), home.map(|_| quote!(super::)));
        if self.inline.is_some() { quote!(heapless::Vec<#item, #capacity>) } else { quote!(#runtime Vec<#item>) }
    }

    pub fn repr(&self, repr: &Repr, home: Home) -> TokenStream {
        let up = home.map(|_| quote!(super::));
        match repr {
            Repr::Null => quote!(()),
            Repr::Boolean => quote!(bool),
            Repr::Integer(prim) => quote!(#prim),
            Repr::Real => quote!(f64),
            Repr::Symbol => quote!(u32),
            Repr::Array(len) => int(format!("[u8; {len}]")),
            Repr::Octets(most) => self.list(&quote!(u8), self.capacity(*most), home),
            Repr::Bits(most) => {
                let octets = self.list(&quote!(u8), self.capacity(most.div_ceil(8)), home);
                quote!(#up BitString<#octets>)
            }
            Repr::Text(most) | Repr::Utf8(most) if self.inline.is_some() => {
                int(format!("heapless::String<{}>", self.capacity(*most)))
            }
            Repr::Text(_) | Repr::Utf8(_) => quote!(#up String),
            Repr::Oid => self.list(&quote!(u64), MOST_ARCS, home),
            Repr::List(element, most) => self.list(&self.ty(element, home), self.capacity(*most), home),
            Repr::Containing(content) => self.ty(content, home),
            Repr::Struct(def) | Repr::Choice(def) | Repr::Enum(def) => self.path(*def, home),
        }
    }

    pub fn wrapped(&self, ty: &Ty, inside: TokenStream) -> TokenStream {
        let Some(wrapper) = ty.wrapper.map(|def| self.path(def, None)) else { return inside };
        quote!(#wrapper(#inside))
    }

    /// A module for each of the schema's that has a needed type.
    pub fn definitions(&self, db: &dyn Db, is_needed: &[bool]) -> TokenStream {
        let mut has_real = vec![None; self.defs.len()];
        let modules = self.modules.iter().enumerate().filter_map(|(module, (label, name))| {
            let own = (0..self.defs.len()).filter(|&def| is_needed[def] && self.defs[def].module == module);
            let items: Vec<_> = own.map(|def| self.definition(db, def, &mut has_real)).collect();
            let doc = format!(" The module `{label}`.");
            (!items.is_empty()).then(|| quote!(#[doc = #doc] pub mod #name { #(#items)* }))
        });
        modules.collect()
    }

    fn has_real(&self, repr: &Repr, known: &mut [Option<bool>]) -> bool {
        match *repr {
            Repr::List(ref ty, _) | Repr::Containing(ref ty) => self.has_real(&ty.repr, known),
            Repr::Struct(def) | Repr::Choice(def) => {
                let any = |known: &mut _| self.members(def).iter().any(|member| self.has_real(&member.ty.repr, known));
                let found = known[def].unwrap_or_else(|| any(known));
                *known[def].insert(found)
            }
            _ => *repr == Repr::Real,
        }
    }

    fn definition(&self, db: &dyn Db, id: DefId, has_real: &mut [Option<bool>]) -> TokenStream {
        let (def, Ok(Ty { repr, .. })) = (&self.defs[id], self.ty_of(id)) else { return TokenStream::new() };
        let (name, home) = (&def.name, Some(def.module));
        let copy = (repr.is_scalar() || matches!(repr, Repr::Array(_))).then(|| quote!(Copy,));
        let eq = (!self.has_real(&repr, has_real)).then(|| quote!(, Eq, Hash));
        let item = match &def.body {
            Body::Struct(members) => {
                let fields = members.iter().map(|member| {
                    let (doc, name) = (doc(db, &member.label, Some(member.site)), &member.name);
                    let ty = self.ty(&member.ty, home);
                    if member.is_optional { quote!(#doc pub #name: Option<#ty>) } else { quote!(#doc pub #name: #ty) }
                });
                quote!(pub struct #name { #(#fields),* })
            }
            Body::Choice(members) => {
                let variants = members.iter().map(|member| {
                    let (doc, name) = (doc(db, &member.label, Some(member.site)), &member.name);
                    let ty = self.ty(&member.ty, home);
                    if member.ty.is_unit() { quote!(#doc #name) } else { quote!(#doc #name(#ty)) }
                });
                quote!(pub enum #name { #(#variants),* })
            }
            Body::Enum(items) => {
                let is_narrow = items.iter().all(|(item, _)| i32::try_from(&item.number).is_ok());
                let variants = items.iter().map(|(item, name)| {
                    let (doc, number) = (doc(db, &item.name, Some(item.site)), int(&item.number));
                    if is_narrow { quote!(#doc #name = #number) } else { quote!(#doc #name) }
                });
                quote!(pub enum #name { #(#variants),* })
            }
            _ => {
                let inside = self.repr(&repr, home);
                quote!(pub struct #name(pub #inside);)
            }
        };
        let doc = doc(db, &def.label, def.site);
        quote!(#doc #[derive(Clone, #copy Debug, PartialEq #eq)] #item)
    }

    /// An expression for the tests; `None` if the type cannot hold the value.
    pub fn literal(&self, ty: &Ty, value: &Value) -> Option<TokenStream> {
        let fits = |len: usize, most: usize| len <= self.capacity(most);
        let inside = match (&ty.repr, value) {
            (Repr::Null, Value::Null) => quote!(()),
            (Repr::Boolean, Value::Boolean(truth)) => quote!(#truth),
            (Repr::Integer(prim), Value::Integer(number)) if prim.values().contains(number) => int(number),
            (Repr::Real, Value::Real(number)) => real(number.0),
            (Repr::Array(len), Value::Octets(all)) if all.len() == *len => int(format!("*{}", octets(all))),
            (Repr::Octets(most), Value::Octets(all)) if fits(all.len(), *most) => {
                int(format!("octets({})", octets(all)))
            }
            (Repr::Bits(most), Value::Bits { bits, .. }) if fits(bits.bytes().len(), most.div_ceil(8)) => {
                int(format!("bits({}, {})", octets(bits.bytes()), bits.len()))
            }
            (Repr::Text(most) | Repr::Utf8(most), Value::Text(text)) if fits(text.len(), *most) => {
                int(format!("text(\"{}\")", text.escape_default()))
            }
            (Repr::Oid, Value::Oid(arcs)) if self.inline.is_none() || arcs.len() <= MOST_ARCS => {
                let arcs = arcs.iter().map(|arc| Prim::U64.values().contains(arc).then(|| int(arc)));
                let arcs: Vec<_> = arcs.collect::<Option<_>>()?;
                quote!(list(Box::new([#(#arcs),*])))
            }
            (Repr::List(element, most), Value::List(all)) if fits(all.len(), *most) => {
                let all: Vec<_> = all.iter().map(|one| self.literal(element, one)).collect::<Option<_>>()?;
                if all.is_empty() { quote!(Default::default()) } else { quote!(list(Box::new([#(#all),*]))) }
            }
            (Repr::Containing(content), Value::Containing(inner)) => self.literal(content, inner)?,
            (&Repr::Enum(def), Value::Item(label)) => {
                let (path, name) = (self.path(def, None), &self.items(def).iter().find(|it| it.0.name == *label)?.1);
                quote!(#path::#name)
            }
            (&Repr::Choice(def), Value::Choice(chosen)) => {
                let (path, member) = (self.path(def, None), self.member(def, &chosen.0).ok()?);
                let (name, inner) = (&member.name, self.literal(&member.ty, &chosen.1)?);
                if member.ty.is_unit() { quote!(#path::#name) } else { quote!(#path::#name(#inner)) }
            }
            (&Repr::Struct(def), Value::Struct(given)) if given.iter().all(|it| self.member(def, &it.0).is_ok()) => {
                let fields = self.members(def).iter().map(|member| {
                    let name = &member.name;
                    let Some(given) = value.member(&member.label) else {
                        return member.is_optional.then(|| quote!(#name: None));
                    };
                    let inner = self.literal(&member.ty, given)?;
                    Some(if member.is_optional { quote!(#name: Some(#inner)) } else { quote!(#name: #inner) })
                });
                let (path, fields) = (self.path(def, None), fields.collect::<Option<Vec<_>>>()?);
                quote!(#path { #(#fields),* })
            }
            _ => return None,
        };
        Some(self.wrapped(ty, inside))
    }
}

impl Repr {
    /// Whether functions take it by value.
    pub fn is_scalar(&self) -> bool {
        matches!(self, Repr::Null | Repr::Boolean | Repr::Integer(_) | Repr::Real | Repr::Enum(_) | Repr::Symbol)
    }
}

/// The schema's comment, or else its name.
fn doc(db: &dyn Db, label: &str, site: Option<Site>) -> TokenStream {
    let comment = site.and_then(|site| {
        let at = site.locate(db)?;
        let token = at.file.source(db).parse().syntax().token_at_offset(at.range.start()).right_biased()?;
        asnlens_syntax::doc_comment(&token.parent_ancestors().nth(1)?)
    });
    let lines: Vec<String> = match comment {
        Some(comment) => comment.trim().lines().map(as_text).collect(),
        None => vec![format!(" `{label}`")],
    };
    quote!(#(#[doc = #lines])*)
}

/// A line in which Markdown finds nothing: no code for rustdoc to run, no link and no HTML.
fn as_text(line: &str) -> String {
    let (mut text, mut is_start) = (String::from(" "), true);
    for one in line.trim().chars() {
        if "\\`*_[]<>~&|#".contains(one) || (is_start && "+-=.):".contains(one)) {
            text.push('\\');
        }
        is_start &= one.is_ascii_digit();
        text.push(if is_hidden(one) || one.is_control() { ' ' } else { one });
    }
    text.replace("://", "\\://").trim_end().to_owned()
}
