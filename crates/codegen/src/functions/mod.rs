//! The functions of `codec.rs`. Each walk follows a plan node and a Rust type in step.

mod additions;
mod big;
mod blocks;
mod condition;
mod constraint;
mod conversions;
mod decode;
mod decode_items;
mod encode;
mod encode_items;
mod fragments;
mod hooks;
mod inlining;
mod keys;
mod number;
mod recursion;
mod size;
mod slots;
mod spellings;
mod tables;
mod tags;
mod times;

use asnlens_codec_engine::plan::{NodeId, Op, Part, SlotId, Tagged};
use asnlens_codec_engine::{Int, Plan, Root, Sizer};
use asnlens_hir::Name;
use asnlens_hir::constraint::Extensions;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::hooks::has_function;
use self::inlining::{Inlining, Items};
use self::slots::{Derived, Slot};
use self::tables::Level;
use crate::Attempt;
use crate::model::{DefId, Model, Repr};
use crate::names::Names;
use crate::tokens::{Place, Truth, int};

pub struct Functions<'a> {
    plan: &'a Plan,
    model: &'a Model,
    sizer: &'a mut Sizer,
    /// The type that each called body is the encoding of.
    labels: FxHashMap<NodeId, Name>,
    /// The bodies that count how deep a recursion has gone.
    reentered: FxHashSet<NodeId>,
    /// A node that encodes each struct and enum.
    nodes: Vec<(DefId, NodeId)>,
    names: Names,
    stems: FxHashMap<(NodeId, Repr), Ident>,
    made: FxHashMap<(Job, NodeId, Repr, Vec<Repr>), Attempt<Derived>>,
    symbols: FxHashMap<Name, Ident>,
    /// For each node of no bits, whether it can stand in a block.
    empty: FxHashMap<NodeId, bool>,
    crcs: FxHashSet<&'static str>,
    items: Items,
    scope: Scope,
    extensions: Extensions,
}

/// Of the function that is being written.
#[derive(Default)]
struct Scope {
    slots: FxHashMap<SlotId, Slot>,
    variables: usize,
    levels: Vec<Level>,
    is_in_block: bool,
    /// The calls of a CHOICE whose arguments are its own keys, until they are written.
    keyed_calls: Vec<NodeId>,
    /// Whether this is the function that such a call goes to, until its CHOICE is reached.
    is_keyed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Job {
    Encode,
    Decode,
    Size,
    /// Finds the value that a parameter must have.
    Derive(SlotId),
    /// Finds the values of all the parameters of a CHOICE.
    Keys,
    /// Encodes a CHOICE whose arguments are those values.
    EncodeKeyed,
}

/// The field that errors name. As tokens it is a `Field`.
#[derive(Clone)]
struct At {
    path: String,
    /// A type without members takes the field of its caller.
    is_passed: bool,
}

impl At {
    fn named(path: &str) -> At {
        At { path: path.to_owned(), is_passed: false }
    }

    fn member(&self, name: &str) -> At {
        At { path: format!("{}.{name}", self.path), is_passed: false }
    }

    fn refuse<T>(&self, what: &str) -> Attempt<T> {
        Err(format!("`{}` has {what}, which is not supported", self.path))
    }

    fn mismatch<T>(&self) -> Attempt<T> {
        self.refuse("an encoding of this kind")
    }

    /// A statement that fails with `kind` unless the test holds.
    fn require(&self, io: Io, test: Truth, kind: &str) -> TokenStream {
        let kind = format_ident!("{kind}");
        if let Truth::Known(true) = test { quote!() } else { quote!(#io.require(#test, #kind, #self)?;) }
    }

    fn error(&self, io: Io, kind: &str) -> TokenStream {
        let kind = format_ident!("{kind}");
        quote!(#io.error(#kind, #self))
    }
}

impl ToTokens for At {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let path = &self.path;
        tokens.extend(if self.is_passed { quote!(field) } else { quote!(&#path) });
    }
}

#[derive(Clone, Copy)]
enum Io {
    Input,
    Output,
}

impl ToTokens for Io {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(if let Io::Input = self { quote!(input) } else { quote!(output) });
    }
}

impl<'a> Functions<'a> {
    pub fn new<'r>(
        plan: &'a Plan,
        model: &'a Model,
        sizer: &'a mut Sizer,
        roots: impl DoubleEndedIterator<Item = &'r Root> + Clone,
    ) -> Functions<'a> {
        let reentered = recursion::reentered(plan, roots.clone().map(|root| root.part.node));
        let labels = roots.rev().map(|root| {
            let mut call = root.part.node;
            while let Op::Align { inner, .. } | Op::Tagged(Tagged { inner, .. }) = plan[call].op {
                call = inner;
            }
            let body = if let Op::Call { body, .. } = plan[call].op { body } else { call };
            (body, plan[root.part.label].name.clone())
        });
        let (names, stems, made, symbols, items, scope) = Default::default();
        let extensions = if model.is_standard() { Extensions::Any } else { Extensions::Written };
        Functions {
            plan,
            model,
            sizer,
            labels: labels.collect(),
            reentered,
            nodes: Vec::new(),
            empty: FxHashMap::default(),
            crcs: FxHashSet::default(),
            names,
            stems,
            made,
            symbols,
            items,
            scope,
            extensions,
        }
    }

    pub fn has_crc(&self) -> bool {
        !self.crcs.is_empty()
    }

    /// The code, and a node that encodes each struct and enum in it.
    pub fn finish(self) -> (TokenStream, Vec<(DefId, NodeId)>) {
        (self.items.finish(), self.nodes)
    }

    /// Implements `Codec`, and writes every function that this takes.
    pub fn add(&mut self, def: DefId, root: &Root) -> Attempt<()> {
        let (ty, node, path) = (self.model.ty_of(def)?, root.part.node, self.model.path(def, None));
        let at = At::named(self.name(root.part));
        let place = ty.inside(&Place::behind(quote!(self)));
        let encode = self.encode(node, &ty.repr, &place, &at)?;
        let decode = self.decode(node, &ty.repr, &at)?;
        let decode = returning(&self.model.wrapped(&ty, decode, None));
        let size = self.size(node, &ty.repr, &place, &at)?;
        let bits = self.sizer.size(self.plan, node).map_err(|reason| reason.0)?.bits;
        let bound = |bits: Option<&Int>| bits.and_then(|bits| u64::try_from(bits).ok()).map_or(quote!(u64::MAX), int);
        let (min, max) = (bound(Some(&bits.min)), bound(bits.max.as_ref()));
        let not_empty = (self.model.is_per() && bits.min.is_zero()).then(|| quote!(output.not_empty(#at)?;));
        let one_byte = (self.model.is_per() && bits.max == Some(Int::ZERO)).then(|| {
            quote!(
                const MAX_BYTES: usize = 1;
            )
        });
        // So the position starts as a constant.
        let always = (!self.model.is_standard()).then(|| quote!((always)));
        self.items.extend(quote! {
            impl Codec for #path {
                const MIN_BITS: u64 = #min;
                const MAX_BITS: u64 = #max;
                #one_byte
                #[inline #always]
                fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> { #encode #not_empty Ok(()) }
                #[inline #always]
                fn read_from(input: &mut Input<BitReader<'_>>) -> Result<Self, Error> { #decode }
                #[inline]
                fn count_in(&self, size: &mut Counter) { #size }
            }
        });
        Ok(())
    }

    /// Whether the node is an assignment's or comes back to itself, and so has a function of its own.
    /// Only ACN's plans have calls.
    fn is_called(&self, id: NodeId) -> bool {
        self.model.is_standard() && (self.labels.contains_key(&id) || self.reentered.contains(&id))
    }

    fn variable(&mut self, stem: &str) -> Ident {
        self.scope.variables += 1;
        format_ident!("{}_{}", Names::default().snake(stem).to_string().trim_end_matches('_'), self.scope.variables)
    }

    fn name(&self, part: Part) -> &'a Name {
        &self.plan[part.label].name
    }

    /// The constant that stands for an item of an inserted ENUMERATED.
    fn symbol(&mut self, item: &Name) -> Ident {
        let number = int(self.symbols.len());
        let symbol = self.symbols.entry(item.clone()).or_insert_with(|| {
            let name = self.names.shouty(&format!("item-{item}"));
            self.items.extend(quote!(const #name: u32 = #number;));
            name
        });
        symbol.clone()
    }

    fn parameter_type(&self, repr: &Repr) -> TokenStream {
        let owned = self.model.repr(repr, None);
        match repr {
            Repr::Text(_) | Repr::Utf8(_) => quote!(&str),
            Repr::Octets(_) => quote!(&[u8]),
            _ if repr.is_scalar() => owned,
            _ => quote!(&#owned),
        }
    }

    fn derived_type(&self, repr: &Repr) -> TokenStream {
        if let Repr::Text(_) = repr { quote!(&'static str) } else { self.model.repr(repr, None) }
    }

    /// A call of the function that does the job for `body`, which is written first if it is new.
    /// A derivation passes the one slot that it is for.
    fn call(&mut self, job: Job, body: NodeId, repr: &Repr, place: &Place, args: &[Slot], at: &At) -> Attempt<Derived> {
        let repr = self.model.resolved(repr);
        let key = (job, body, repr.clone(), args.iter().map(|arg| arg.repr.clone()).collect());
        let takes_field = !matches!(self.plan[body].op, Op::Sequence(_) | Op::Choice(_));
        if !self.made.contains_key(&key) {
            let name = self.function_name(job, body, repr);
            // A recursion finds this.
            self.made.insert(key.clone(), Ok(Derived::Always(quote!(#name))));
            let outer = std::mem::take(&mut self.scope);
            let made = asnlens_hir::limits::with_stack(|| self.function((job, &name), body, repr, args, takes_field));
            self.scope = outer;
            self.made.insert(key.clone(), made);
        }
        let value = if repr.is_scalar() { place.copied() } else { place.borrowed() };
        let (field, args) = (takes_field.then(|| quote!(, #at)), args.iter().map(Slot::read));
        let args = match job {
            Job::Encode | Job::EncodeKeyed => quote!(output, #value #(, #args)* #field),
            Job::Decode => quote!(input #(, #args)* #field),
            Job::Size => quote!(size, #value),
            Job::Derive(_) | Job::Keys => value,
        };
        Ok(self.made[&key].clone()?.map(|name| quote!(#name(#args))))
    }

    fn function_name(&mut self, job: Job, body: NodeId, repr: &Repr) -> Ident {
        let label = self.labels.get(&body).map_or("part", |label| label);
        let stem = self.stems.entry((body, repr.clone())).or_insert_with(|| self.names.snake(label)).clone();
        let verb = match job {
            Job::Encode | Job::EncodeKeyed => "encode",
            Job::Keys => "keys-of",
            Job::Decode => "decode",
            Job::Size => "count",
            Job::Derive(_) => "derive",
        };
        self.names.snake(&format!("{verb}-{stem}"))
    }

    fn function(
        &mut self,
        (job, name): (Job, &Ident),
        body: NodeId,
        repr: &Repr,
        args: &[Slot],
        takes_field: bool,
    ) -> Attempt<Derived> {
        let label = self.labels.get(&body).map_or("part", |label| label);
        let at = At { path: label.to_owned(), is_passed: takes_field };
        let (owned, given) = (self.model.repr(repr, None), self.parameter_type(repr));
        let place = if repr.is_scalar() { Place::owned(quote!(value)) } else { Place::behind(quote!(value)) };
        let mut params = Vec::new();
        for (index, arg) in args.iter().enumerate() {
            let (slot, ty) = (self.parameter(arg), self.parameter_type(&arg.repr));
            let name = slot.read();
            params.push(quote!(#name: #ty));
            self.scope.slots.insert(if let Job::Derive(slot) = job { slot } else { index }, slot);
        }
        params.extend(takes_field.then(|| quote!(field: Field)));
        let (mut is_certain, is_fixed) = (true, self.leaves(body, &at).is_some());
        let is_reentered = self.reentered.contains(&body);
        let rest = match job {
            Job::Encode | Job::EncodeKeyed => {
                self.scope.is_keyed = job == Job::EncodeKeyed;
                let mut code = self.encode_here(body, repr, &place, &at)?;
                if is_reentered {
                    code = quote!(output.descend(#at)?; #code output.ascend(););
                }
                let signature = quote!(<S: Sink>(output: &mut Output<S>, value: #given #(, #params)*));
                quote!(#signature -> Result<(), Error> { #code Ok(()) })
            }
            Job::Decode => {
                let mut value = self.decode_here(body, repr, &at)?;
                if is_reentered {
                    value = quote!({ input.descend(#at)?; let value = #value; input.ascend(); value });
                }
                let code = returning(&value);
                let (generic, source) =
                    if is_fixed { (quote!(<R: Source>), quote!(R)) } else { (quote!(), quote!(BitReader<'_>)) };
                quote!(#generic(input: &mut Input<#source> #(, #params)*) -> Result<#owned, Error> { #code })
            }
            Job::Size => {
                let code = self.size_here(body, repr, &place, &at)?;
                quote!((size: &mut Counter, value: #given) { #code })
            }
            Job::Keys => {
                let (Op::Choice(choice), &Repr::Choice(def)) = (&self.plan[body].op, repr) else {
                    return at.mismatch();
                };
                let [ty, keys] = self.keys(choice, def, &place, &at)?;
                quote!((value: #given) -> #ty { #keys })
            }
            Job::Derive(slot) => {
                let ty = self.derived_type(&self.slot(slot, &at)?.repr);
                match self.derive(body, repr, &place, slot, &at)? {
                    Derived::Never => return Ok(Derived::Never),
                    Derived::Always(code) => quote!((value: #given) -> #ty { #code }),
                    Derived::Maybe(code) => {
                        is_certain = false;
                        quote!((value: #given) -> Option<#ty> { #code })
                    }
                }
            }
        };
        let inlining = match job {
            // That makes the offsets in a block constants.
            _ if is_fixed => Inlining::Always,
            // Decoders are slower for it: their values are then moved piece by piece.
            Job::Encode | Job::EncodeKeyed if !self.model.is_standard() && !is_reentered => Inlining::IfCheap,
            _ => Inlining::Allowed,
        };
        self.items.function(name, rest, inlining);
        Ok(if is_certain { Derived::Always(quote!(#name)) } else { Derived::Maybe(quote!(#name)) })
    }

    /// Tells a deduced size in the statements what follows it.
    fn reserving(&mut self, bits: usize, io: Io, code: TokenStream) -> TokenStream {
        if bits == 0 {
            return code;
        }
        let (outer, bits) = (self.variable("reserve"), int(bits));
        quote!(let #outer = #io.reserve(#bits); #code #io.restore(#outer);)
    }

    fn arguments(&self, args: &[SlotId], at: &At) -> Attempt<Vec<Slot>> {
        args.iter().map(|&arg| self.slot(arg, at)).collect()
    }
}

/// The body of a function whose result is this expression.
fn returning(value: &TokenStream) -> TokenStream {
    match syn::parse2(value.clone()) {
        Ok(syn::Expr::Try(fallible)) => fallible.expr.into_token_stream(),
        Ok(syn::Expr::Block(mut block)) => {
            let last = returning(&block.block.stmts.pop().into_token_stream());
            let before = block.block.stmts;
            quote!(#(#before)* #last)
        }
        // Each arm then writes its value where the caller wants it.
        Ok(syn::Expr::Match(syn::ExprMatch { expr, arms, .. })) => {
            let arms = arms.into_iter().map(|syn::Arm { pat, guard, body, .. }| {
                let (guard, body) = (guard.map(|(_, test)| quote!(if #test)), returning(&body.into_token_stream()));
                quote!(#pat #guard => { #body })
            });
            quote!(match #expr { #(#arms)* })
        }
        Ok(syn::Expr::Return(exit)) => exit.expr.into_token_stream(),
        _ => quote!(Ok(#value)),
    }
}
