//! The IR's expressions as Rust. Each is printed with any parentheses that it could need.

use asnlens_hir::limits::with_stack;
use asnlens_hir::{Charset, Int, IntSet};
use asnlens_runtime::real::Style;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::codecs::Printer;
use super::tokens::{hex, int, octets, pattern, real, text, typed_int};
use crate::ir::{
    Arithmetic, Binder, Call, Case, Comparison, Constant, Convention, Expr, Local, LocalType, Operation, Place,
    Primitive, Scalar,
};
use crate::model::DefId;

fn scalar(scalar: Scalar) -> TokenStream {
    match scalar {
        Scalar::Integer(ty) => quote!(#ty),
        Scalar::Size => quote!(usize),
        Scalar::Single => quote!(f32),
        Scalar::Double => quote!(f64),
        Scalar::Character => quote!(char),
    }
}

/// Its operator, and the end of the name of its method on an `Ordering`.
fn comparison(comparison: Comparison) -> (TokenStream, &'static str) {
    match comparison {
        Comparison::Less => (quote!(<), "lt"),
        Comparison::AtMost => (quote!(<=), "le"),
        Comparison::Greater => (quote!(>), "gt"),
        Comparison::AtLeast => (quote!(>=), "ge"),
        Comparison::Equal => (quote!(==), "eq"),
        Comparison::Unequal => (quote!(!=), "ne"),
    }
}

/// Its operator, and the end of the names of its methods.
fn arithmetic(arithmetic: Arithmetic) -> (TokenStream, &'static str) {
    match arithmetic {
        Arithmetic::Add => (quote!(+), "add"),
        Arithmetic::Subtract => (quote!(-), "sub"),
        Arithmetic::Multiply => (quote!(*), "mul"),
        Arithmetic::Divide => (quote!(/), "div"),
        Arithmetic::Remainder => (quote!(%), "rem"),
    }
}

/// The method of the first operand that an operation is, if it is no more than that.
fn method(operation: &Operation) -> Option<String> {
    let name = match operation {
        Operation::Ordered(own) => return Some(format!("is_{}", comparison(*own).1)),
        Operation::Wrapping(own) => return Some(format!("wrapping_{}", arithmetic(*own).1)),
        Operation::Checked(own) => return Some(format!("checked_{}", arithmetic(*own).1)),
        Operation::SaturatingAdd => "saturating_add",
        Operation::SaturatingAddSigned => "saturating_add_signed",
        Operation::Min => "min",
        Operation::Max => "max",
        Operation::RealToBits => "to_bits",
        Operation::IsFinite => "is_finite",
        Operation::IsNan => "is_nan",
        Operation::Optional => "as_ref",
        Operation::IsPresent => "is_some",
        Operation::IsAbsent => "is_none",
        Operation::Otherwise => "unwrap_or",
        Operation::OrZero => "unwrap_or_default",
        Operation::Length => "len",
        Operation::Count => "count",
        Operation::Elements => "iter",
        Operation::FirstElement => "first",
        Operation::Bytes => "bytes",
        Operation::Characters => "chars",
        Operation::SameItems => "eq",
        Operation::Utf8 => "as_bytes",
        Operation::AsSlice => "as_slice",
        Operation::AsText => "as_str",
        Operation::PackedBits => "octets",
        _ => return None,
    };
    Some(name.to_owned())
}

fn range(low: &Int, high: &Int) -> TokenStream {
    let [first, last] = [low, high].map(int);
    if low == high { last } else { quote!(#first..=#last) }
}

/// As a pattern. The set has been cut to what its integer type holds.
fn ranges(set: &IntSet) -> TokenStream {
    let each = set.ranges().iter().filter_map(|(low, high)| Some(range(low.finite()?, high.finite()?)));
    quote!(#(#each)|*)
}

fn is_reference(place: &Place) -> bool {
    matches!(place, Place::Local(Local { ty: LocalType::Borrowed(_) | LocalType::Lent(_), .. }))
}

impl Printer<'_> {
    /// Fit to call a method on, or to take a field of.
    fn place(&self, place: &Place) -> TokenStream {
        match place {
            Place::Local(local) => self.local(local).into_token_stream(),
            Place::Member(outer, def, index) => {
                let outer = self.place(outer);
                let name = &self.model.members(*def)[*index].name;
                quote!(#outer.#name)
            }
            Place::Newtype(outer) => {
                let outer = self.place(outer);
                let first = syn::Index::from(0);
                quote!(#outer.#first)
            }
            Place::Boxed(outer) => {
                let boxed = self.read(outer);
                quote!((*#boxed))
            }
            Place::TimePart(outer, index) => {
                let outer = self.place(outer);
                let index = int(index);
                quote!(#outer[#index])
            }
            Place::Nowhere => quote!(()),
        }
    }

    fn read(&self, place: &Place) -> TokenStream {
        let code = self.place(place);
        if is_reference(place) { quote!((*#code)) } else { code }
    }

    /// Rust borrows or dereferences the receiver of a method by itself.
    pub(super) fn receiver(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Read(place) | Expr::Borrow(place) | Expr::Lend(place) => self.place(place),
            _ => self.expr(expr),
        }
    }

    pub(super) fn each(&mut self, all: &[Expr]) -> Vec<TokenStream> {
        with_stack(|| all.iter().map(|one| self.expr(one)).collect())
    }

    pub(super) fn negation(&mut self, test: &Expr) -> TokenStream {
        if let Expr::Apply(Operation::Not, operand) = test {
            return self.expr(&operand[0]);
        }
        let test = self.expr(test);
        quote!((!#test))
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Constant(constant @ (Constant::Integer(number) | Constant::Typed(number, _)))
                if *number < Int::ZERO =>
            {
                let negative = self.constant(constant);
                quote!((#negative))
            }
            Expr::Constant(constant) => self.constant(constant),
            Expr::Read(place) => self.read(place),
            Expr::Borrow(place) => {
                let code = self.place(place);
                if is_reference(place) { code } else { quote!((&#code)) }
            }
            Expr::Lend(place) => {
                let code = self.place(place);
                if is_reference(place) { code } else { quote!((&mut #code)) }
            }
            Expr::Blank(ty) => self.model.blank(ty, None),
            Expr::Apply(operation, operands) => match method(operation) {
                Some(name) => self.method_call(&name, operands),
                None => self.operation(operation, operands),
            },
            Expr::Query(call) => self.call(call),
            Expr::InSet { value, known, set } => {
                let value = self.macro_argument(value);
                let ranges = ranges(&set.intersection(known));
                quote!(matches!(#value, #ranges))
            }
            Expr::Bind { binder, over, local, body } => self.binding(binder, over, local, body),
            Expr::Lookup { subject, arms } => {
                let subject = self.expr(subject);
                let mut all = TokenStream::new();
                for (case, arm) in arms {
                    let case = self.case(case);
                    let arm = self.expr(arm);
                    all.extend(quote!(#case => #arm,));
                }
                quote!((match #subject { #all }))
            }
        }
    }

    /// The formatter leaves a macro's parentheses as they are, so the usual operands get none.
    fn macro_argument(&mut self, expr: &Expr) -> TokenStream {
        match expr {
            Expr::Read(place) | Expr::Borrow(place) => {
                let code = self.place(place);
                match (matches!(expr, Expr::Read(_)), is_reference(place)) {
                    (true, true) => quote!(*#code),
                    (false, false) => quote!(&#code),
                    _ => code,
                }
            }
            Expr::Apply(Operation::Convert(to), operand) => {
                let operand = self.expr(&operand[0]);
                let to = scalar(*to);
                quote!(#operand as #to)
            }
            _ => self.expr(expr),
        }
    }

    fn method_call(&mut self, name: &str, operands: &[Expr]) -> TokenStream {
        let name = format_ident!("{name}");
        let receiver = self.receiver(&operands[0]);
        let rest = self.each(&operands[1..]);
        quote!(#receiver.#name(#(#rest),*))
    }

    /// For a primitive that can fail, its `Result`.
    pub(super) fn call(&mut self, call: &Call) -> TokenStream {
        if call.primitive.convention() == Convention::Method {
            return self.method_call(call.primitive.name(), &call.arguments);
        }
        let name = format_ident!("{}", call.primitive.name());
        let stream = call.stream.map(|stream| self.stream(stream)).map(|stream| quote!(#stream.));
        let item = (call.primitive == Primitive::Collect).then(|| quote!(_,));
        let result = call.result.as_ref().map(|repr| self.model.repr(repr, None)).map(|ty| quote!(::<#item #ty>));
        let arguments = self.each(&call.arguments).into_iter().chain(call.field.as_ref().map(|path| self.field(path)));
        quote!(#stream #name #result(#(#arguments),*))
    }

    fn operation(&mut self, operation: &Operation, operands: &[Expr]) -> TokenStream {
        let all = self.each(operands);
        let first = all.first();
        let second = all.get(1);
        match operation {
            Operation::Not => quote!((!#first)),
            Operation::All if all.is_empty() => quote!(true),
            Operation::Any if all.is_empty() => quote!(false),
            Operation::All => quote!((#(#all)&&*)),
            Operation::Any => quote!((#(#all)||*)),
            Operation::Select => {
                let third = all.get(2);
                quote!((if #first { #second } else { #third }))
            }
            Operation::Compare(own) => {
                let operator = comparison(*own).0;
                quote!((#first #operator #second))
            }
            Operation::Exact(own) => {
                let operator = arithmetic(*own).0;
                quote!((#first #operator #second))
            }
            Operation::BitAnd => quote!((#first & #second)),
            // On a reference this would be the method of `Ord`.
            Operation::Clamp => {
                let bounds = &all[1..];
                quote!(#first.clamp(#(#bounds),*))
            }
            Operation::Widen(to) => {
                let to = scalar(*to);
                quote!(#to::from(#first))
            }
            Operation::Convert(to) => {
                let to = scalar(*to);
                quote!((#first as #to))
            }
            Operation::RealFromBits(ty) => {
                let ty = scalar(*ty);
                quote!(#ty::from_bits(#first))
            }
            Operation::Tuple => quote!((#(#all),*)),
            Operation::Array => quote!([#(#all),*]),
            Operation::Present => quote!(Some(#first)),
            Operation::HasTag { is_among, tags } => {
                let tags: Vec<TokenStream> = tags.iter().map(|tag| self.constant(tag)).collect();
                match is_among {
                    true => quote!(matches!(#first, Some(#(#tags)|*))),
                    false => quote!(#first.is_some_and(|tag| !matches!(tag, #(#tags)|*))),
                }
            }
            Operation::FromUtf8(repr) => {
                let ty = self.model.repr(repr, None);
                quote!(<#ty>::from_utf8(#first).ok())
            }
            Operation::FromCode => quote!(char::from_u32(#first)),
            Operation::BitView => quote!(Pattern(#first, #second)),
            Operation::DurationText => quote!(b"P".iter().chain(#first).map(|&one| char::from(one))),
            Operation::UserMapping(name) => {
                let function = self.users_function(name);
                quote!(#function(#first))
            }
            other => self.chain(other, &operands[0]),
        }
    }

    /// The operations that are several methods of their operand, or a field.
    fn chain(&mut self, operation: &Operation, operand: &Expr) -> TokenStream {
        let operand = self.receiver(operand);
        let second = syn::Index::from(1);
        match operation {
            Operation::CopiedElements => quote!(#operand.iter().copied()),
            Operation::Codes => quote!(#operand.chars().map(u32::from)),
            Operation::FirstNul => quote!(#operand.bytes().position(|code| code == 0)),
            Operation::Filled => quote!(#operand.array),
            Operation::BitViewLength => quote!(#operand.#second),
            Operation::EndsWithZero => quote!((#operand.iter().last() == Some(false))),
            Operation::TimeDigits => quote!(#operand.bytes().filter(u8::is_ascii_digit)),
            Operation::DurationOctets => quote!(#operand.bytes().skip(1)),
            Operation::DurationBody => quote!(#operand.as_bytes().strip_prefix(b"P")),
            other => {
                let message = format!("the Rust printer has no form for {other:?}");
                quote!(compile_error!(#message))
            }
        }
    }

    fn binding(&mut self, binder: &Binder, over: &Expr, local: &Local, test: &Expr) -> TokenStream {
        let name = self.local(local);
        let body = self.expr(test);
        if let &Binder::Chosen { def, index, otherwise } = binder {
            let whole = self.expr(over);
            let payload = (!self.model.members(def)[index].ty.is_unit()).then(|| local.clone());
            let case = self.case(&Case::Alternative { def, index, payload });
            return match test.as_boolean() {
                _ if self.model.members(def).len() == 1 => quote!(({ let #case = #whole; #body })),
                Some(truth) => {
                    let not = (!truth).then(|| quote!(!));
                    let whole = self.macro_argument(over);
                    quote!((#not matches!(#whole, #case)))
                }
                None => quote!((if let #case = #whole { #body } else { #otherwise })),
            };
        }
        let over = self.receiver(over);
        match binder {
            Binder::Present { when_absent: true } => quote!(#over.is_none_or(|#name| #body)),
            Binder::Present { .. } | Binder::Chosen { .. } => quote!(#over.is_some_and(|#name| #body)),
            Binder::Every => quote!(#over.all(|#name| #body)),
            Binder::Tally => quote!(#over.iter().filter(|&#name| #body).count()),
            Binder::ElementAt(index) => {
                let index = int(index);
                quote!(#over.get(#index).is_some_and(|#name| #body))
            }
            Binder::Filter => quote!(#over.filter(|&#name| #body)),
            Binder::UnlessDefault => {
                let function = format_ident!("{}", Primitive::UnlessDefault.name());
                quote!(#function(#over, |#name| #body))
            }
        }
    }

    pub(super) fn variant(&self, def: DefId, index: usize) -> TokenStream {
        let path = self.model.path(def, None);
        let name = &self.model.members(def)[index].name;
        quote!(#path::#name)
    }

    pub(super) fn case(&mut self, case: &Case) -> TokenStream {
        let mut each = |all: &[Constant]| all.iter().map(|one| self.constant(one)).collect::<Vec<_>>();
        match case {
            Case::OneOf(all) => {
                let all = each(all);
                quote!(#(#all)|*)
            }
            Case::Each(all) => {
                let all = each(all);
                quote!((#(#all),*))
            }
            Case::Between(low, high) => range(low, high),
            Case::From(first) => {
                let first = int(first);
                quote!(later if later >= #first)
            }
            Case::Alternative { def, index, payload } => {
                let variant = self.variant(*def, *index);
                let payload = payload.as_ref().map(|payload| self.local(payload)).map(|name| quote!((#name)));
                quote!(#variant #payload)
            }
            Case::Other => quote!(_),
        }
    }

    /// Also fit to be a pattern.
    fn constant(&mut self, constant: &Constant) -> TokenStream {
        match constant {
            Constant::Null => quote!(()),
            Constant::Boolean(truth) => quote!(#truth),
            Constant::Integer(number) => int(number),
            Constant::Typed(number, ty) => typed_int(number, *ty),
            Constant::Word(word) => hex(*word),
            Constant::Real(number) => real(*number),
            Constant::Text(own) => text(own).into_token_stream(),
            Constant::Octets(own) => octets(own).into_token_stream(),
            Constant::Pattern(bits) => pattern(bits),
            Constant::Item(def, index) => {
                let path = self.model.path(*def, None);
                let name = &self.model.items(*def)[*index].1;
                quote!(#path::#name)
            }
            Constant::Symbol(item) => self.symbol(item).into_token_stream(),
            Constant::Tag(code) => {
                let class = usize::try_from(code % Int::from(4)).unwrap_or(0);
                let class = format_ident!("{}", ["UNIVERSAL", "APPLICATION", "CONTEXT", "PRIVATE"][class]);
                let number = int(code / Int::from(4));
                quote!(Tag(#class, #number))
            }
            Constant::Scale(scale) => {
                let [low, high] = [scale.low, scale.high].map(real);
                let bits = int(scale.bits);
                quote!((Scale { low: #low, high: #high, bits: #bits }))
            }
            Constant::RealStyle(Style::Canonical) => quote!(Style::Canonical),
            Constant::RealStyle(Style::Unnormalised) => quote!(Style::Unnormalised),
            Constant::TimeForm(Charset::Date) => quote!(TimeForm::DATE),
            Constant::TimeForm(Charset::TimeOfDay) => quote!(TimeForm::TIME_OF_DAY),
            Constant::TimeForm(_) => quote!(TimeForm::DATE_TIME),
            Constant::Lengths(lengths) => {
                let name = format_ident!("{lengths:?}");
                quote!(Lengths::#name)
            }
            Constant::Fragment => quote!(FRAGMENT),
            Constant::GreatestLength => quote!((usize::MAX / 2)),
            Constant::Absent => quote!(None),
        }
    }
}
