//! Rust source to a [`Program`]. What is outside the subset is an error once it is reached.

mod expression;
mod names;
mod pattern;

use quote::ToTokens;
use rustc_hash::FxHashMap;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;

use self::names::Meaning;
use crate::program::{Adt, At, Expr, Function, FunctionId, Kind, Name, Pat, Program, Ty, Variant};

/// The files of a program, in this order.
pub const CORE: usize = 0;
pub const LAWS: usize = 1;
const RUNTIME: usize = 2;
pub const CODEC: usize = 4;
const MODULES: [&str; 5] = ["core", "laws", "runtime", "types", "codec"];

/// The traits whose methods Rust calls unasked, or which the prover takes as derived.
const IMPLICIT: [&str; 9] =
    ["Drop", "Deref", "DerefMut", "PartialEq", "PartialOrd", "Clone", "Index", "IndexMut", "IntoIterator"];

/// A file's name, as messages give it, and its text.
pub type Source = (String, String);

#[derive(Default)]
struct Reader {
    program: Program,
    /// By full path.
    meanings: FxHashMap<String, Vec<Meaning>>,
    /// What the runtime and `core` offer to every module.
    shared: FxHashMap<String, Vec<Meaning>>,
    defaults: FxHashMap<Name, Vec<FunctionId>>,
    file: usize,
    module: String,
    owner: Option<Ty>,
    /// The type parameters in scope.
    parameters: Vec<Name>,
    calls: Vec<Name>,
    has_break: bool,
}

struct Found<'a> {
    file: usize,
    module: String,
    item: &'a syn::Item,
}

fn name(ident: &syn::Ident) -> Name {
    ident.to_string().into()
}

fn last_name(path: &syn::Path) -> Name {
    path.segments.last().map(|segment| name(&segment.ident)).unwrap_or_default()
}

fn is_conditional(attrs: &[syn::Attribute]) -> bool {
    let only_inlines = |attr: &syn::Attribute| {
        let parts = attr.parse_args_with(Punctuated::<syn::Meta, syn::Token![,]>::parse_terminated);
        parts.is_ok_and(|parts| parts.iter().skip(1).all(|part| part.path().is_ident("inline")))
    };
    attrs.iter().any(|attr| attr.path().is_ident("cfg") || attr.path().is_ident("cfg_attr") && !only_inlines(attr))
}

fn renames(tree: &syn::UseTree) -> bool {
    match tree {
        syn::UseTree::Path(path) => renames(&path.tree),
        syn::UseTree::Group(group) => group.items.iter().any(renames),
        other => matches!(other, syn::UseTree::Rename(_)),
    }
}

fn flatten<'a>(file: usize, module: &str, items: &'a [syn::Item], found: &mut Vec<Found<'a>>) {
    for item in items {
        match item {
            syn::Item::Mod(syn::ItemMod { ident, content: Some((_, inner)), attrs, .. }) if !is_conditional(attrs) => {
                flatten(file, &format!("{module}::{ident}"), inner, found);
            }
            _ => found.push(Found { file, module: module.to_owned(), item }),
        }
    }
}

/// What stands for `static NAME: crc::Crc<WORD> = ..`. A digest of its text tells it from the others. Its width is
/// among its parameters, or in the name that the `crc` crate has for it.
fn crc_model(item: &syn::ItemStatic) -> Option<syn::Expr> {
    let [ty, value] =
        [item.ty.to_token_stream(), item.expr.to_token_stream()].map(|it| it.to_string().replace(' ', ""));
    let word = ty.strip_prefix("crc::Crc<")?.strip_suffix('>')?;
    let (_, rest) = value.split_once("width:").or_else(|| value.split_once("&crc::CRC_"))?;
    let width: u32 = rest.split([',', '_']).next()?.parse().ok()?;
    let algorithm = &crate::cache::key(&[&value])[..15];
    syn::parse_str(&format!(
        "DigestModel {{ algorithm: 0x{algorithm}_u64, width: {width}_u32, word: 0_{word}, fed: () }}"
    ))
    .ok()
}

fn digest(file: &syn::File, module: &str) -> String {
    let own = file.items.iter().filter(|item| matches!(item, syn::Item::Mod(it) if it.ident == module));
    crate::cache::key(&[&own.map(|item| item.to_token_stream().to_string()).collect::<String>()])
}

pub fn parse((name, text): &Source) -> Result<syn::File, String> {
    syn::parse_file(text).map_err(|error| format!("{name}:{}: {error}", error.span().start().line))
}

pub fn read([runtime, types, codec]: [&Source; 3]) -> Result<Program, String> {
    // The laws use the containers that the runtime can fill.
    let mut laws = include_str!("../../models/laws.rs").to_owned();
    if runtime.1.contains("for heapless::") {
        laws = laws.replace("(String)", "(heapless::String<255>)").replace("<String>", "<heapless::String<255>>");
        laws = laws.replace("Vec<u8>", "heapless::Vec<u8, 4096>");
    }
    let own = [("core".to_owned(), include_str!("../../models/core.rs").to_owned()), ("laws".to_owned(), laws)];
    let (mut reader, mut files, mut found) = (Reader::default(), Vec::new(), Vec::new());
    for source in own.iter().chain([runtime, types, codec]) {
        files.push(parse(source)?);
        reader.program.files.push(source.0.clone());
    }
    reader.program.real_digest = digest(&files[RUNTIME], "real");
    reader.program.runtime_digest = crate::cache::key(&[&files[RUNTIME].to_token_stream().to_string()]);
    for (index, file) in files.iter().enumerate() {
        flatten(index, MODULES[index], &file.items, &mut found);
    }
    let mut functions = 0;
    for one in &found {
        reader.enter(one);
        reader.declare(one.item, &mut functions)?;
    }
    // Free functions have their numbers already, and an `impl` takes what its trait has.
    let order = |one: &Found<'_>| {
        usize::from(matches!(one.item, syn::Item::Trait(_))) + 2 * usize::from(matches!(one.item, syn::Item::Impl(_)))
    };
    found.sort_by_key(order);
    let mut adts = 0;
    for one in &found {
        reader.enter(one);
        reader.define(one.item, &mut adts)?;
    }
    Ok(reader.program)
}

impl Reader {
    fn enter(&mut self, found: &Found<'_>) {
        (self.file, self.module, self.owner, self.parameters) = (found.file, found.module.clone(), None, Vec::new());
    }

    fn at(&self, span: proc_macro2::Span) -> At {
        At { file: self.file, line: span.start().line }
    }

    fn refuse<T>(&self, item: &syn::Item, what: &str) -> Result<T, String> {
        Err(format!("{}: {what} is outside the subset that the prover reads", self.program.place(self.at(item.span()))))
    }

    fn declare(&mut self, item: &syn::Item, functions: &mut usize) -> Result<(), String> {
        match item {
            syn::Item::Struct(syn::ItemStruct { ident, .. }) | syn::Item::Enum(syn::ItemEnum { ident, .. }) => {
                let id = self.program.adts.len();
                self.offer(&name(ident), Meaning::Adt(id));
                let (mut variants, is_enum) =
                    (vec![Variant { name: name(ident), fields: Vec::new() }], matches!(item, syn::Item::Enum(_)));
                if let syn::Item::Enum(definition) = item {
                    variants = definition
                        .variants
                        .iter()
                        .map(|one| Variant { name: name(&one.ident), fields: Vec::new() })
                        .collect();
                    if self.file == CORE || ident == "ErrorKind" && self.module.starts_with("runtime") {
                        for (index, variant) in variants.iter().enumerate() {
                            self.shared.entry(variant.name.to_string()).or_default().push(Meaning::Variant(id, index));
                        }
                    }
                }
                self.program.adts.push(Adt {
                    path: format!("{}::{ident}", self.module).into(),
                    variants,
                    is_enum,
                    ..Adt::default()
                });
            }
            syn::Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. })
            | syn::Item::Const(syn::ItemConst { ident, .. }) => {
                self.offer(&name(ident), Meaning::Function(*functions, matches!(item, syn::Item::Const(_))));
                *functions += 1;
            }
            syn::Item::Type(alias) => self.offer(&name(&alias.ident), Meaning::Alias(alias.ty.clone())),
            syn::Item::Static(item) if crc_model(item).is_some() => {
                self.offer(&name(&item.ident), Meaning::Function(*functions, true));
                *functions += 1;
            }
            syn::Item::Static(item) => self.offer(&name(&item.ident), Meaning::Unknown),
            syn::Item::Use(used) if renames(&used.tree) => return self.refuse(item, "`use` with `as`"),
            syn::Item::Use(_) | syn::Item::Impl(_) | syn::Item::Trait(_) | syn::Item::ExternCrate(_) => {}
            syn::Item::Macro(_) => return self.refuse(item, "a macro among the items"),
            // What stands in a module under `cfg` has no name here, so a use of it is an error.
            syn::Item::Mod(module) if module.content.is_some() => {}
            _ => return self.refuse(item, "an item of this kind"),
        }
        Ok(())
    }

    fn define(&mut self, item: &syn::Item, adts: &mut usize) -> Result<(), String> {
        match item {
            syn::Item::Struct(it) => self.define_adt(adts, &it.attrs, &it.generics, vec![&it.fields]),
            syn::Item::Enum(it) => {
                self.define_adt(adts, &it.attrs, &it.generics, it.variants.iter().map(|one| &one.fields).collect())
            }
            syn::Item::Fn(it) => _ = self.function(&it.attrs, &it.sig, &it.block, None, &[]),
            syn::Item::Const(it) => _ = self.constant(&it.attrs, &it.ident, &it.ty, &it.expr, None),
            syn::Item::Static(it) if let Some(model) = crc_model(it) => {
                _ = self.constant(&it.attrs, &it.ident, &syn::parse_quote!(_), &model, None);
            }
            syn::Item::Trait(it) => {
                let (own, bounds) = (name(&it.ident), self.generics(&it.generics));
                for member in &it.items {
                    let id = match member {
                        syn::TraitItem::Fn(syn::TraitItemFn { attrs, sig, default: Some(body), .. }) => {
                            self.function(attrs, sig, body, Some(&own), &bounds)
                        }
                        syn::TraitItem::Const(syn::TraitItemConst {
                            attrs,
                            ident,
                            ty,
                            default: Some((_, value)),
                            ..
                        }) => self.constant(attrs, ident, ty, value, Some(&own)),
                        _ => continue,
                    };
                    self.defaults.entry(own.clone()).or_default().push(id);
                }
            }
            syn::Item::Impl(it) => return self.implement(item, it),
            _ => {}
        }
        Ok(())
    }

    fn define_adt(
        &mut self,
        next: &mut usize,
        attrs: &[syn::Attribute],
        generics: &syn::Generics,
        variants: Vec<&syn::Fields>,
    ) {
        self.generics(generics);
        for (index, fields) in variants.into_iter().enumerate() {
            let field = |(number, field): (usize, &syn::Field)| {
                (field.ident.as_ref().map_or_else(|| number.to_string().into(), name), self.ty(&field.ty))
            };
            self.program.adts[*next].variants[index].fields = fields.iter().enumerate().map(field).collect();
        }
        let adt = &mut self.program.adts[*next];
        adt.parameters = self.parameters.clone();
        for attr in attrs.iter().filter(|attr| attr.path().is_ident("derive")) {
            _ = attr.parse_nested_meta(|derived| {
                adt.derives.push(last_name(&derived.path));
                Ok(())
            });
        }
        *next += 1;
    }

    fn implement(&mut self, item: &syn::Item, block: &syn::ItemImpl) -> Result<(), String> {
        let (bounds, of_trait) =
            (self.generics(&block.generics), block.trait_.as_ref().map(|(_, path, _)| last_name(path)));
        if let Some(implicit) = of_trait.as_ref().filter(|name| IMPLICIT.contains(&name.as_str())) {
            return self.refuse(item, &format!("an `impl` of `{implicit}`"));
        }
        let owner = self.ty(&block.self_ty);
        let (key, mut members) = (self.program.key(&owner), Vec::new());
        self.owner = Some(owner);
        for member in &block.items {
            members.push(match member {
                syn::ImplItem::Fn(it) => self.function(
                    &[&block.attrs[..], &it.attrs].concat(),
                    &it.sig,
                    &it.block,
                    of_trait.as_ref(),
                    &bounds,
                ),
                syn::ImplItem::Const(it) => self.constant(&it.attrs, &it.ident, &it.ty, &it.expr, of_trait.as_ref()),
                syn::ImplItem::Type(_) => continue,
                _ => return self.refuse(item, "a macro in an `impl`"),
            });
        }
        let (functions, own) = (&self.program.functions, members.clone());
        let defaults = of_trait.iter().filter_map(|name| self.defaults.get(name)).flatten();
        members
            .extend(defaults.filter(|&&default| own.iter().all(|&id| functions[id].name != functions[default].name)));
        for id in members {
            self.program.methods.entry((key.clone(), functions[id].name.clone())).or_default().push(id);
        }
        self.program.impls.extend(of_trait.map(|name| (name, key)));
        Ok(())
    }

    /// Brings the parameters into scope, and returns the traits that bound them.
    fn generics(&mut self, generics: &syn::Generics) -> Vec<Name> {
        self.parameters.extend(generics.params.iter().filter_map(|param| match param {
            syn::GenericParam::Type(it) => Some(name(&it.ident)),
            syn::GenericParam::Const(it) => Some(name(&it.ident)),
            syn::GenericParam::Lifetime(_) => None,
        }));
        let clauses = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let clauses =
            clauses.filter_map(|it| if let syn::WherePredicate::Type(it) = it { Some(&it.bounds) } else { None });
        let bounds = generics.type_params().map(|param| &param.bounds).chain(clauses).flatten();
        bounds
            .filter_map(|it| if let syn::TypeParamBound::Trait(it) = it { Some(last_name(&it.path)) } else { None })
            .collect()
    }

    fn function(
        &mut self,
        attrs: &[syn::Attribute],
        sig: &syn::Signature,
        body: &syn::Block,
        of_trait: Option<&Name>,
        outer: &[Name],
    ) -> FunctionId {
        let in_scope = self.parameters.len();
        let bounds = [outer, &self.generics(&sig.generics)].concat();
        let params = sig.inputs.iter().map(|param| match param {
            syn::FnArg::Receiver(it) => (Pat::Bind("self".into(), Box::new(Pat::Any)), self.ty(&it.ty)),
            syn::FnArg::Typed(it) => (self.pattern(&it.pat), self.ty(&it.ty)),
        });
        let params = params.collect();
        let result = if let syn::ReturnType::Type(_, ty) = &sig.output { self.ty(ty) } else { names::unknown() };
        let body = Expr { kind: self.block(body), at: self.at(sig.ident.span()) };
        let id = self.add(attrs, &sig.ident, result, body, of_trait);
        let function = &mut self.program.functions[id];
        (function.params, function.bounds, function.is_constant) = (params, bounds, false);
        self.parameters.truncate(in_scope);
        id
    }

    fn constant(
        &mut self,
        attrs: &[syn::Attribute],
        ident: &syn::Ident,
        ty: &syn::Type,
        value: &syn::Expr,
        of_trait: Option<&Name>,
    ) -> FunctionId {
        let body = self.expr(value);
        self.add(attrs, ident, self.ty(ty), body, of_trait)
    }

    fn add(
        &mut self,
        attrs: &[syn::Attribute],
        ident: &syn::Ident,
        result: Ty,
        mut body: Expr,
        of_trait: Option<&Name>,
    ) -> FunctionId {
        if is_conditional(attrs) {
            body.kind = Kind::Unsupported("an item under `cfg`".to_owned());
        }
        self.program.functions.push(Function {
            name: name(ident),
            module: self.module.as_str().into(),
            owner: self.owner.clone(),
            of_trait: of_trait.cloned(),
            bounds: Vec::new(),
            is_constant: true,
            params: Vec::new(),
            result,
            body,
            calls: std::mem::take(&mut self.calls),
        });
        self.program.functions.len() - 1
    }
}
