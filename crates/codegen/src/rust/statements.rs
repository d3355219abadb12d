//! The IR's statements and values as Rust.

use asnlens_codec_engine::plan::Sum;
use asnlens_hir::limits::with_stack;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::codecs::Printer;
use super::tokens::{int, pattern};
use crate::ir::{
    Checksum, Constant, ErrorKind, Expr, FieldPath, IntegerType, Leaf, Local, LocalType, Opening, Operation, Place,
    Primitive, Statement, Stream, Value,
};
use crate::model::Repr;

/// What a block ends in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// What it yields, if anything.
    Value,
    /// What it yields, as the function's `Result`. Each branch then writes its value where the caller wants it.
    Result,
    /// `Ok(())`.
    Success,
}

fn can_fail(value: &Value) -> bool {
    match value {
        Value::Primitive(call) => call.can_fail(),
        Value::Call { stream, .. } => matches!(stream, Some(Stream::Input | Stream::Output)),
        Value::Required { .. } | Value::Hook { .. } => true,
        _ => false,
    }
}

/// Whether Rust could not tell the local's type from its value.
fn needs_annotation(ty: &LocalType, value: &Value) -> bool {
    let is_number = match ty {
        LocalType::Integer(..) => true,
        LocalType::Owned(own) => own.wrapper.is_none() && matches!(own.repr, Repr::Integer(_) | Repr::Symbol),
        _ => false,
    };
    match (ty, value) {
        (_, Value::Primitive(call)) => matches!(call.primitive, Primitive::Big | Primitive::BitsOf),
        (_, Value::Pure(Expr::Apply(Operation::Widen(_) | Operation::Convert(_), _))) => false,
        (LocalType::Optional(_), Value::Pure(_)) | (LocalType::Borrowed(_), _) => true,
        _ => is_number,
    }
}

impl Printer<'_> {
    fn name_of<'p>(&self, path: &'p str) -> &'p str {
        if self.model.is_terse { "" } else { path }
    }

    pub(super) fn field(&self, field: &FieldPath) -> TokenStream {
        let path = self.name_of(&field.path);
        if field.is_passed { quote!(field) } else { quote!(&#path) }
    }

    fn table(&self, leaves: &[Leaf]) -> TokenStream {
        let rows = leaves.iter().map(|Leaf { bits, path }| {
            let (bits, path) = (int(bits), self.name_of(path));
            quote!((#bits, #path))
        });
        quote!(&[#(#rows),*])
    }

    /// The statement before has made the part, so the error is never returned.
    fn open(&mut self, place: &Place, opening: Opening, local: &Local, path: &FieldPath) -> TokenStream {
        let (name, whole) = (self.local(local), Expr::Lend(place.clone()));
        let (case, whole) = match opening {
            Opening::Alternative { def, index } => (self.variant(def, index), self.expr(&whole)),
            Opening::Present => (quote!(Some), self.expr(&whole)),
            Opening::LastElement => {
                let list = self.receiver(&whole);
                (quote!(Some), quote!(#list.last_mut()))
            }
        };
        if matches!(opening, Opening::Alternative { def, .. } if self.model.members(def).len() == 1) {
            return quote!(let #case(#name) = #whole;);
        }
        let error = self.error(Stream::Input, ErrorKind::Malformed, path);
        quote!(let #case(#name) = #whole else { return Err(#error) };)
    }

    pub(super) fn local_type(&self, ty: &LocalType) -> TokenStream {
        match ty {
            LocalType::Boolean => quote!(bool),
            LocalType::Integer(ty, _) => quote!(#ty),
            LocalType::Size => quote!(usize),
            LocalType::Character => quote!(char),
            LocalType::Owned(ty) => self.model.ty(ty, None),
            LocalType::Optional(ty) => {
                let inner = self.model.ty(ty, None);
                quote!(Option<#inner>)
            }
            LocalType::Borrowed(ty) => self.passed_type(&ty.repr),
            LocalType::Lent(ty) => {
                let inner = self.model.ty(ty, None);
                quote!(&mut #inner)
            }
            LocalType::Filling(length) => {
                let length = int(length);
                quote!(Filling<#length>)
            }
            LocalType::Runs => quote!(Runs),
            LocalType::TimeParts | LocalType::Tag | LocalType::OptionalTag | LocalType::Bitmap | LocalType::Saved => {
                quote!(_)
            }
        }
    }

    fn error(&self, stream: Stream, kind: ErrorKind, path: &FieldPath) -> TokenStream {
        let stream = self.stream(stream);
        let kind = format_ident!("{kind:?}");
        let field = self.field(path);
        quote!(#stream.error(#kind, #field))
    }

    pub(super) fn statements(&mut self, block: &[Statement], ending: Ending) -> TokenStream {
        let mut code = TokenStream::new();
        for (index, statement) in block.iter().enumerate() {
            let is_result = ending == Ending::Result && index + 1 == block.len();
            code.extend(with_stack(|| self.statement(statement, if is_result { ending } else { Ending::Value })));
        }
        code.extend((ending == Ending::Success).then(|| quote!(Ok(()))));
        code
    }

    fn body(&mut self, block: &[Statement]) -> TokenStream {
        self.statements(block, Ending::Value)
    }

    fn otherwise(&mut self, block: &[Statement], ending: Ending) -> Option<TokenStream> {
        let code = (!block.is_empty()).then(|| self.statements(block, ending))?;
        Some(quote!(else { #code }))
    }

    fn statement(&mut self, statement: &Statement, ending: Ending) -> TokenStream {
        match statement {
            Statement::Let(local, value) => {
                let mutable = local.is_mutable.then(|| quote!(mut));
                let name = self.local(local);
                let ty = needs_annotation(&local.ty, value).then(|| self.local_type(&local.ty)).map(|ty| quote!(: #ty));
                let value = self.value(value);
                quote!(let #mutable #name #ty = #value;)
            }
            Statement::LetEach(locals, value) => {
                let value = self.value(value);
                let names = locals.iter().map(|local| self.local(local));
                quote!(let (#(#names),*) = #value;)
            }
            Statement::Declare(local) => {
                let name = self.local(local);
                quote!(let #name;)
            }
            Statement::Assign(local, value) => {
                let name = self.local(local);
                let value = self.value(value);
                quote!(#name = #value;)
            }
            Statement::Store(place, value) => {
                let (place, value) = (self.expr(&place.read()), self.value(value));
                quote!(#place = #value;)
            }
            Statement::Open { place, opening, local, field } => self.open(place, *opening, local, field),
            Statement::Increment(local) => {
                let name = self.local(local);
                quote!(#name += 1;)
            }
            Statement::Run(value) => {
                let value = self.value(value);
                quote!(#value;)
            }
            Statement::Yield(value) if ending == Ending::Result => self.result(value),
            Statement::Yield(value) => self.value(value),
            Statement::Require { stream, test, kind, field: path } => {
                let stream = self.stream(*stream);
                let test = self.expr(test);
                let kind = format_ident!("{kind:?}");
                let field = self.field(path);
                quote!(#stream.require(#test, #kind, #field)?;)
            }
            Statement::Fail { stream, kind, field } => {
                let error = self.error(*stream, *kind, field);
                if ending == Ending::Result { quote!(Err(#error)) } else { quote!(return Err(#error);) }
            }
            Statement::If { branches, otherwise } if let [(test, then)] = &branches[..] => {
                let test = self.expr(test);
                let then = self.statements(then, ending);
                let otherwise = self.otherwise(otherwise, ending);
                quote!(if #test { #then } #otherwise)
            }
            // A table can have hundreds of rows, and a chain of `else if` would nest that deep in the compiler.
            Statement::If { branches, otherwise } => {
                let mut arms = TokenStream::new();
                for (test, then) in branches {
                    let test = self.expr(test);
                    let then = self.statements(then, ending);
                    arms.extend(quote!(() if #test => { #then }));
                }
                let otherwise = self.statements(otherwise, ending);
                quote!(match () { #arms () => { #otherwise } })
            }
            Statement::IfPresent { optional, local, then, otherwise } => {
                let name = self.local(local);
                let optional = self.expr(optional);
                let then = self.statements(then, ending);
                let otherwise = self.otherwise(otherwise, ending);
                quote!(if let Some(#name) = #optional { #then } #otherwise)
            }
            Statement::Switch { subject, arms } => {
                let subject = self.expr(subject);
                let mut all = TokenStream::new();
                for (case, arm) in arms {
                    let case = self.case(case);
                    let arm = self.statements(arm, ending);
                    all.extend(quote!(#case => { #arm }));
                }
                quote!(match #subject { #all })
            }
            Statement::Field { body, .. } => self.body(body),
            Statement::Merged { stream, leaves, body } => self.merged(*stream, leaves, body),
            other => self.repetition(other),
        }
    }

    fn repetition(&mut self, statement: &Statement) -> TokenStream {
        match statement {
            Statement::ForEach { index, item, items, body } => {
                let item = self.local(item);
                let items = self.expr(items);
                let body = self.body(body);
                match index.as_ref().map(|index| self.local(index)) {
                    Some(index) => quote!(for (#index, #item) in #items.enumerate() { #body }),
                    None => quote!(for #item in #items { #body }),
                }
            }
            Statement::Repeat { index, count, body } => {
                let index = index.as_ref().map(|index| self.local(index)).map_or(quote!(_), |index| quote!(#index));
                let count = match count {
                    // Rust would take a bare literal for an `i32`.
                    Expr::Constant(Constant::Integer(count)) if *count > i32::MAX.into() => {
                        int(format!("{count}_usize"))
                    }
                    other => self.expr(other),
                };
                let body = self.body(body);
                quote!(for #index in 0..#count { #body })
            }
            Statement::While { before, test, body } if before.is_empty() => {
                let test = self.expr(test);
                let body = self.body(body);
                quote!(while #test { #body })
            }
            Statement::While { before, test, body } => {
                let before = self.body(before);
                let is_over = self.negation(test);
                let body = self.body(body);
                quote!(loop { #before if #is_over { break; } #body })
            }
            Statement::WhilePresent { optional, local, body } => {
                let name = self.local(local);
                let optional = self.expr(optional);
                let body = self.body(body);
                quote!(while let Some(#name) = #optional { #body })
            }
            Statement::Terminated { item, items, end, body, field } => {
                self.terminated(item, items, pattern(end), body, field)
            }
            _ => TokenStream::new(),
        }
    }

    /// Before each item, the rest is written to a probe until that can tell whether it starts like the terminator. The
    /// rest may run on into the real terminator.
    fn terminated(
        &mut self,
        item: &Local,
        items: &Expr,
        end: TokenStream,
        body: &[Statement],
        path: &FieldPath,
    ) -> TokenStream {
        let rest = format_ident!("rest_{}", item.number);
        let item = self.local(item);
        let items = self.expr(items);
        let body = self.body(body);
        let field = self.field(path);
        quote! {
            let mut #rest = #items;
            while let Some(#item) = #rest.clone().next() {
                let differs = {
                    let output = &mut output.probe(#end);
                    for #item in #rest.clone() {
                        if output.is_decided() { break; }
                        #body
                    }
                    output.pattern(#end, #field)?;
                    output.differs()
                };
                output.require(differs, Ambiguous, #field)?;
                #body
                #rest.next();
            }
            output.pattern(#end, #field)?;
        }
    }

    fn merged(&mut self, stream: Stream, leaves: &[Leaf], body: &[Statement]) -> TokenStream {
        self.blocks += 1;
        // A local's name ends in `_` and a number, so this is none.
        let block = format_ident!("block{}", self.blocks);
        self.block = Some(block.clone());
        let body = self.body(body);
        self.block = None;
        let bits = int(leaves.iter().map(|leaf| leaf.bits).sum::<usize>());
        let table = self.table(leaves);
        match stream {
            Stream::Input => quote!(let #block = &mut input.block(#bits, #table)?; #body),
            _ => quote!(let #block = &mut output.block(); #body output.append(#block, #table)?;),
        }
    }

    fn result(&mut self, value: &Value) -> TokenStream {
        match value {
            Value::Block(block) => self.statements(block, Ending::Result),
            _ if can_fail(value) => self.unchecked(value),
            _ => {
                let value = self.unchecked(value);
                quote!(Ok(#value))
            }
        }
    }

    fn value(&mut self, value: &Value) -> TokenStream {
        let code = with_stack(|| self.unchecked(value));
        if can_fail(value) { quote!(#code?) } else { code }
    }

    /// For a value that can fail, its `Result`.
    fn unchecked(&mut self, value: &Value) -> TokenStream {
        match value {
            Value::Pure(expr) => self.expr(expr),
            Value::Primitive(call) => self.call(call),
            Value::Call { function, stream, arguments, field: path } => {
                let stream = stream.map(|stream| self.stream(stream)).map(|stream| quote!(#stream));
                let all: Vec<TokenStream> = stream
                    .into_iter()
                    .chain(self.each(arguments))
                    .chain(path.as_ref().map(|path| self.field(path)))
                    .collect();
                let name = &self.functions[function];
                quote!(#name(#(#all),*))
            }
            Value::Required { optional, stream, kind, field } => {
                let optional = self.receiver(optional);
                let error = self.error(*stream, *kind, field);
                quote!(#optional.ok_or_else(|| #error))
            }
            Value::Block(block) => {
                let code = self.body(block);
                if block.len() == 1 { quote!((#code)) } else { quote!(({ #code })) }
            }
            Value::Measured(block) => {
                let code = self.body(block);
                quote!(({ let size = &mut Counter::at(0); #code }))
            }
            Value::Gathered { unit, body, field: path } => {
                let unit = int(unit);
                let field = self.field(path);
                let body = self.body(body);
                quote!(({
                    let mut gathered = BitString::<Vec<u8>>::default();
                    let mut inner = input.contents(&mut gathered, #unit, #field)?;
                    input.enter_contents();
                    let content = { let input = &mut inner; #body };
                    input.leave_contents(&inner);
                    content
                }))
            }
            Value::Empty(LocalType::Bitmap) => quote!(Bitmap::empty()),
            Value::Empty(ty) => {
                let ty = self.local_type(ty);
                quote!(<#ty>::default())
            }
            Value::Struct { def, members } => {
                let path = self.model.path(*def, None);
                let names = members.iter().map(|(index, _)| &self.model.members(*def)[*index].name);
                let values: Vec<TokenStream> = members.iter().map(|(_, value)| self.expr(value)).collect();
                quote!((#path { #(#names: #values),* }))
            }
            Value::Alternative { def, index, payload } => {
                let variant = self.variant(*def, *index);
                let payload = payload.as_ref().map(|payload| self.value(payload)).map(|payload| quote!((#payload)));
                quote!(#variant #payload)
            }
            Value::Wrapped(ty, inner) => self.model.wrapped(ty, self.value(inner), None),
            Value::Present(inner) => {
                let inner = self.value(inner);
                quote!(Some(#inner))
            }
            Value::Fallback { first, second, is_optional } => {
                let first = self.value(first);
                let second = self.value(second);
                if *is_optional { quote!(#first.or_else(|| #second)) } else { quote!(#first.unwrap_or(#second)) }
            }
            Value::FirstPresent { item, items, value } => {
                let item = self.local(item);
                let items = self.expr(items);
                let value = self.value(value);
                quote!(#items.find_map(|#item| #value))
            }
            Value::Checksum { checksum: Checksum::Sum(Sum::Internet), span, own_position, own_bits } => {
                let start = self.expr(&span.arguments[0]);
                let own = self.expr(own_position);
                let bits = int(own_bits);
                let span = self.call(span);
                quote!(internet_checksum(#span?, #start, #own, #bits))
            }
            Value::Checksum { checksum, span, .. } => {
                let span = self.call(span);
                self.checksum(*checksum, &quote!(#span?))
            }
            Value::Hook { function, stream, subject, start, saved, field: path } => {
                let function = self.users_function(function);
                let stream = self.stream(*stream);
                let subject = self.expr(subject);
                let start = self.expr(start);
                let saved = self.each(saved);
                let field = self.field(path);
                quote!(#stream.hook(#start, &[#(#saved),*], |encoding| #function(#subject, encoding), #field))
            }
        }
    }

    fn checksum(&mut self, checksum: Checksum, span: &TokenStream) -> TokenStream {
        match checksum {
            Checksum::Crc(crc) => {
                let (name, word) = self.crc(crc);
                let result = if word == IntegerType::U64 {
                    quote!(digest.finalize())
                } else {
                    quote!(u64::from(digest.finalize()))
                };
                quote!(({ let mut digest = #name.digest(); #span.feed(|octets| digest.update(octets)); #result }))
            }
            Checksum::Sum(Sum::Add) => quote!(#span.fold(0, u64::wrapping_add)),
            Checksum::Sum(Sum::Negated) => quote!(#span.fold(0, u64::wrapping_sub)),
            Checksum::Sum(Sum::Inverted) => quote!((!#span.fold(0, u64::wrapping_add))),
            Checksum::Sum(Sum::Xor) => quote!(#span.fold(0, |all, octet| all ^ octet)),
            Checksum::Sum(Sum::Fletcher16) => quote!(fletcher_16(#span)),
            Checksum::Sum(Sum::Fletcher32) => quote!(fletcher_32(#span)),
            Checksum::Sum(Sum::FletcherMod256) => quote!(fletcher_mod_256(#span)),
            Checksum::Sum(Sum::Iso) => quote!(iso_checksum(#span)),
            Checksum::Sum(Sum::Internet) => quote!(internet_checksum(#span, 0, 0, 0)),
        }
    }
}
