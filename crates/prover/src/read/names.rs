//! Paths and types. A name is of its own module, or else the only one that the runtime and `core` have.

use super::{LAWS, Reader, name};
use crate::program::{AdtId, FunctionId, IntTy, Kind, Name, TUPLE, Ty};

#[derive(Clone)]
pub enum Meaning {
    Adt(AdtId),
    Variant(AdtId, usize),
    /// With whether it is a constant.
    Function(FunctionId, bool),
    Alias(Box<syn::Type>),
    Unknown,
}

pub fn unknown() -> Ty {
    Ty::Named("_".into(), Vec::new())
}

fn segments(path: &syn::Path) -> Vec<Name> {
    path.segments.iter().map(|segment| name(&segment.ident)).collect()
}

impl Reader {
    pub(super) fn offer(&mut self, name: &str, meaning: Meaning) {
        if self.module.starts_with("runtime") || self.module == "core" {
            self.shared.entry(name.to_owned()).or_default().push(meaning.clone());
        }
        self.meanings.entry(format!("{}::{name}", self.module)).or_default().push(meaning);
    }

    fn meaning(&self, path: &[Name]) -> Option<Meaning> {
        let ups = path.iter().take_while(|segment| *segment == "super").count();
        let mut module: Vec<&str> = self.module.split("::").collect();
        module.truncate(module.len().saturating_sub(ups));
        let rest = path[ups..]
            .iter()
            .map(Name::as_str)
            .skip_while(|segment| *segment == "self")
            .collect::<Vec<_>>()
            .join("::");
        module.push(&rest);
        let outer = || [rest.clone(), format!("runtime::{rest}")].iter().find_map(|path| self.meanings.get(path));
        match self.meanings.get(&module.join("::")).or_else(outer).or_else(|| self.shared.get(&rest))?.as_slice() {
            [only] => Some(only.clone()),
            _ => Some(Meaning::Unknown),
        }
    }

    pub(super) fn argument(&self, argument: &syn::GenericArgument) -> Option<Ty> {
        match argument {
            syn::GenericArgument::Type(ty) => Some(self.ty(ty)),
            syn::GenericArgument::Const(value) => Some(length(value)),
            _ => None,
        }
    }

    /// The type that the first `len` segments name.
    fn named(&self, path: &syn::Path, len: usize) -> Ty {
        let names = &segments(path)[..len];
        let args = match &path.segments[len - 1].arguments {
            syn::PathArguments::AngleBracketed(list) => list.args.iter().filter_map(|one| self.argument(one)).collect(),
            _ => Vec::new(),
        };
        let whole: Name = names.join("::").trim_start_matches("super::").into();
        match (self.meaning(names), whole.as_str()) {
            (_, "Self") => self.owner.clone().unwrap_or(Ty::Named(whole, args)),
            _ if self.parameters.contains(&whole) => Ty::Named(whole, args),
            (Some(Meaning::Adt(id)), _) => Ty::Adt(id, args),
            (Some(Meaning::Alias(ty)), _) if !matches!(*ty, syn::Type::Path(_)) => self.ty(&ty),
            (Some(Meaning::Alias(_) | Meaning::Unknown), _) => unknown(),
            (_, "bool") => Ty::Bool,
            (_, "f32") => Ty::Float(32),
            (_, "f64") => Ty::Float(64),
            _ => IntTy::named(&whole).map_or(Ty::Named(whole, args), Ty::Int),
        }
    }

    pub(super) fn ty(&self, ty: &syn::Type) -> Ty {
        match ty {
            syn::Type::Path(it) if it.qself.is_none() => self.named(&it.path, it.path.segments.len()),
            syn::Type::Reference(it) if it.mutability.is_some() => Ty::Mut(Box::new(self.ty(&it.elem))),
            syn::Type::Reference(syn::TypeReference { elem, .. }) | syn::Type::Paren(syn::TypeParen { elem, .. }) => {
                self.ty(elem)
            }
            syn::Type::Slice(it) => Ty::Slice(Box::new(self.ty(&it.elem)), None),
            syn::Type::Array(it) => Ty::Slice(Box::new(self.ty(&it.elem)), Some(Box::new(length(&it.len)))),
            syn::Type::Tuple(it) => Ty::Adt(TUPLE, it.elems.iter().map(|ty| self.ty(ty)).collect()),
            _ => unknown(),
        }
    }

    /// What a path means in an expression or a pattern.
    pub(super) fn path(&self, path: &syn::Path) -> Option<Kind> {
        let names = segments(path);
        let (last, before) = names.split_last()?;
        match self.meaning(&names) {
            Some(Meaning::Function(id, _)) => Some(Kind::Function(id)),
            Some(Meaning::Variant(id, index)) => Some(Kind::Variant(id, index)),
            Some(Meaning::Adt(id)) => Some(Kind::Variant(id, 0)),
            Some(_) => None,
            None if names == ["core", "mem", "replace"] => Some(Kind::Intrinsic(last.clone())),
            // A `char` is read as a `u32`, which has no gap for the surrogates.
            None if names == ["char", "try_from"] => Some(Kind::Unsupported("a `char` from a number".to_owned())),
            None if last == "Self" => self
                .owner
                .as_ref()
                .and_then(|ty| if let Ty::Adt(id, _) = ty { Some(Kind::Variant(*id, 0)) } else { None }),
            None if before.is_empty() => (self.file <= LAWS).then(|| Kind::Intrinsic(last.clone())),
            None => {
                let owner = self.named(path, before.len());
                if let Ty::Adt(id, _) = owner
                    && let Some(index) = self.program.adts[id].variants.iter().position(|variant| variant.name == *last)
                {
                    return Some(Kind::Variant(id, index));
                }
                Some(Kind::Associated(owner, last.clone()))
            }
        }
    }

    /// Whether a lone name in a pattern is compared with, as against bound.
    pub(super) fn is_compared(&self, ident: &syn::Ident) -> bool {
        matches!(
            self.meaning(&[name(ident)]),
            Some(Meaning::Function(_, true) | Meaning::Variant(..) | Meaning::Adt(_))
        ) || ident.to_string().starts_with(char::is_uppercase)
    }
}

fn length(value: &syn::Expr) -> Ty {
    match value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(number), .. }) => {
            number.base10_parse().map_or_else(|_| unknown(), Ty::Number)
        }
        _ => unknown(),
    }
}
