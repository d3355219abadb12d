//! The items of `codec.rs`: a function for each of the IR's, and `Codec` for each type.

use asnlens_codec_engine::plan::Crc;
use asnlens_hir::Name;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rustc_hash::FxHashMap;

use super::files::printed;
use super::names::Names;
use super::statements::Ending;
use super::tokens::{hex, int};
use crate::Unsupported;
use crate::ir::{
    Codec, DeclaredLength, Framing, Function, FunctionId, Inlining, IntegerType, Local, Program, Purpose, Stream,
};
use crate::model::{Model, Repr};

pub struct Code {
    pub(super) items: Vec<String>,
    pub(super) has_crc: bool,
}

pub(super) struct Printer<'a> {
    pub(super) model: &'a Model,
    names: Names,
    pub(super) functions: FxHashMap<FunctionId, Ident>,
    /// The constant that stands for each item of an inserted ENUMERATED.
    symbols: FxHashMap<Name, Ident>,
    crcs: Vec<Crc>,
    /// The constants and statics that the code has used.
    declarations: TokenStream,
    /// Whether the subject is `self`.
    is_in_codec: bool,
    /// The block that stands in for the input or the output, inside a merged run of fields.
    pub(super) block: Option<Ident>,
    pub(super) blocks: usize,
}

pub fn print(model: &Model, program: &Program) -> Result<Code, Unsupported> {
    let mut printer = Printer {
        model,
        names: Names::default(),
        functions: FxHashMap::default(),
        symbols: FxHashMap::default(),
        crcs: Vec::new(),
        declarations: TokenStream::new(),
        is_in_codec: false,
        block: None,
        blocks: 0,
    };
    printer.name_functions(&program.functions);
    let functions: Vec<_> = program.functions.iter().map(|function| printed(printer.function(function))).collect();
    printer.is_in_codec = true;
    let codecs: Vec<_> = program.codecs.iter().map(|codec| printed(printer.codec(codec))).collect();
    let declarations = (!printer.declarations.is_empty()).then(|| printed(printer.declarations));
    let items = declarations.into_iter().chain(codecs).chain(functions).collect::<Result<_, _>>()?;
    Ok(Code { items, has_crc: !printer.crcs.is_empty() })
}

fn inline(inlining: Inlining) -> TokenStream {
    match inlining {
        Inlining::Always => quote!(#[inline(always)]),
        Inlining::WhenOptimised => quote! {
            #[cfg_attr(debug_assertions, inline)]
            #[cfg_attr(not(debug_assertions), inline(always))]
        },
        // What is never called is then not compiled.
        Inlining::Allowed | Inlining::Wanted => quote!(#[inline]),
    }
}

impl Printer<'_> {
    /// In the order of their first calls, so that of two types with one name the outer one keeps it.
    fn name_functions(&mut self, functions: &[Function]) {
        let mut functions: Vec<&Function> = functions.iter().collect();
        functions.sort_by_key(|function| function.id);
        let mut stems: FxHashMap<usize, Ident> = FxHashMap::default();
        for function in functions {
            let label = function.label.as_deref().unwrap_or("part");
            let stem = stems.entry(function.family).or_insert_with(|| self.names.snake(label));
            let verb = match function.purpose {
                Purpose::Encode => "encode",
                Purpose::Decode | Purpose::Fill => "decode",
                Purpose::Count => "count",
                Purpose::Derive { .. } => "derive",
                Purpose::Keys(_) => "keys-of",
            };
            self.functions.insert(function.id, self.names.snake(&format!("{verb}-{stem}")));
        }
    }

    pub(super) fn local(&self, local: &Local) -> Ident {
        match local.is_subject() {
            true if self.is_in_codec => format_ident!("self"),
            true => format_ident!("value"),
            false => format_ident!("{}_{}", super::names::snake_stem(&local.stem), local.number),
        }
    }

    pub(super) fn stream(&self, stream: Stream) -> Ident {
        match (stream, &self.block) {
            (Stream::Counter, _) => format_ident!("size"),
            (_, Some(block)) => block.clone(),
            (Stream::Input, None) => format_ident!("input"),
            (Stream::Output, None) => format_ident!("output"),
        }
    }

    pub(super) fn symbol(&mut self, item: &Name) -> Ident {
        let number = int(self.symbols.len());
        let symbol = self.symbols.entry(item.clone()).or_insert_with(|| {
            let name = self.names.shouty(&format!("item-{item}"));
            self.declarations.extend(quote!(const #name: u32 = #number;));
            name
        });
        symbol.clone()
    }

    /// The static that computes it, and the type of its result.
    pub(super) fn crc(&mut self, crc: Crc) -> (Ident, IntegerType) {
        let algorithm = crc.algorithm();
        let word = IntegerType::unsigned(usize::from(algorithm.width).next_power_of_two().max(8));
        let index = self.crcs.iter().position(|known| *known == crc).unwrap_or(self.crcs.len());
        let name = crc.constant().map_or_else(|| format_ident!("CUSTOM_CRC_{index}"), |name| format_ident!("{name}"));
        if index == self.crcs.len() {
            self.crcs.push(crc);
            let width = int(algorithm.width);
            let [poly, init, xorout, check] =
                [algorithm.poly, algorithm.init, algorithm.xorout, crc.of(b"123456789")].map(hex);
            let [refin, refout] = [algorithm.refin, algorithm.refout];
            let parameters =
                quote!(width: #width, poly: #poly, init: #init, refin: #refin, refout: #refout, xorout: #xorout);
            let algorithm = match crc.constant() {
                Some(_) => quote!(crc::#name),
                None => quote!(crc::Algorithm { #parameters, check: #check, residue: 0 }),
            };
            self.declarations.extend(quote!(static #name: crc::Crc<#word> = crc::Crc::<#word>::new(&#algorithm);));
        }
        (name, word)
    }

    pub(super) fn users_function(&self, name: &str) -> TokenStream {
        let module = &self.model.functions;
        let name = Names::default().snake(name);
        quote!(#module::#name)
    }

    /// As a function is given it.
    pub(super) fn passed_type(&self, repr: &Repr) -> TokenStream {
        let owned = self.model.repr(repr, None);
        match repr {
            Repr::Text(_) | Repr::Utf8(_) => quote!(&str),
            Repr::Octets(_) => quote!(&[u8]),
            _ if repr.is_scalar() => owned,
            _ => quote!(&#owned),
        }
    }

    /// A text that selects an alternative is one of the schema's own.
    fn derived_type(&self, repr: &Repr) -> TokenStream {
        if let Repr::Text(_) = repr { quote!(&'static str) } else { self.model.repr(repr, None) }
    }

    fn parameters(&self, function: &Function) -> TokenStream {
        let slots = function.parameters.iter().map(|parameter| {
            let name = self.local(parameter);
            let ty = self.local_type(&parameter.ty);
            quote!(, #name: #ty)
        });
        slots.chain(function.takes_field.then(|| quote!(, field: Field))).collect()
    }

    fn function(&mut self, function: &Function) -> TokenStream {
        self.blocks = 0;
        let subject = self.passed_type(&function.subject);
        let parameters = self.parameters(function);
        let (signature, ending) = match &function.purpose {
            Purpose::Encode => {
                let signature =
                    quote!(<S: Sink>(output: &mut Output<S>, value: #subject #parameters) -> Result<(), Error>);
                (signature, Ending::Success)
            }
            Purpose::Decode => {
                let owned = self.model.repr(&function.subject, None);
                let generic = function.is_fixed_width.then(|| quote!(<R: Source>));
                let source = if function.is_fixed_width { quote!(R) } else { quote!(BitReader<'_>) };
                (quote!(#generic(input: &mut Input<#source> #parameters) -> Result<#owned, Error>), Ending::Result)
            }
            Purpose::Fill => {
                let owned = self.model.repr(&function.subject, None);
                let signature =
                    quote!((input: &mut Input<BitReader<'_>>, value: &mut #owned #parameters) -> Result<(), Error>);
                (signature, Ending::Success)
            }
            Purpose::Count => (quote!((size: &mut Counter, value: #subject)), Ending::Value),
            Purpose::Derive { result, is_optional } => {
                let result = self.derived_type(result);
                let result = if *is_optional { quote!(Option<#result>) } else { result };
                (quote!((value: #subject) -> #result), Ending::Value)
            }
            Purpose::Keys(keys) => {
                let keys = keys.iter().map(|key| self.derived_type(key));
                (quote!((value: #subject) -> (#(#keys),*)), Ending::Value)
            }
        };
        let attribute = inline(function.inlining);
        let body = self.statements(&function.body, ending);
        let name = &self.functions[&function.id];
        quote!(#attribute fn #name #signature { #body })
    }

    fn codec(&mut self, codec: &Codec) -> TokenStream {
        self.blocks = 0;
        let path = self.model.path(codec.def, None);
        let [min, max] = [codec.min_bits, codec.max_bits].map(|bits| bits.map_or(quote!(u64::MAX), int));
        let max_bytes = codec.is_one_empty_octet.then(|| {
            quote!(
                const MAX_BYTES: usize = 1;
            )
        });
        let attribute = inline(codec.inlining);
        let encode = self.statements(&codec.encode, Ending::Success);
        let decoders = self.decoders(codec);
        let declared_len = codec.framing.as_ref().and_then(declared_len);
        let header = codec.header.as_ref().map(|header| self.statements(header, Ending::Success)).map(|body| {
            quote! {
                impl #path {
                    #[doc = " Reads only the leading members that have a fixed size, and leaves the others as they are."]
                    #[inline]
                    pub fn decode_header(&mut self, bytes: &[u8]) -> Result<(), Error> {
                        let input = &mut Input::new(bytes);
                        #body
                    }
                }
            }
        });
        let count = self.statements(&codec.count, Ending::Value);
        quote! {
            impl Codec for #path {
                const MIN_BITS: u64 = #min;
                const MAX_BITS: u64 = #max;
                #max_bytes
                #attribute
                fn write_to<S: Sink>(&self, output: &mut Output<S>) -> Result<(), Error> { #encode }
                #decoders
                #[inline]
                fn count_in(&self, size: &mut Counter) { #count }
                #declared_len
            }
            #header
        }
    }

    fn decoders(&mut self, codec: &Codec) -> TokenStream {
        let attribute = inline(codec.inlining);
        let mut body =
            self.statements(&codec.decode, if codec.fills_in_place { Ending::Success } else { Ending::Result });
        if let Some(Framing::Declared { length, end, verify }) = &codec.framing
            && !verify.is_empty()
        {
            let (length, end, verify) =
                (length_field(length), self.local(end), self.statements(verify, Ending::Success));
            body = quote!(input.blaming_checksum(|input| { #body }, &#length, |input, #end| { #verify }));
        }
        let read_from = quote!(#attribute fn read_from(input: &mut Input<BitReader<'_>>) -> Result<Self, Error>);
        if !codec.fills_in_place {
            return quote!(#read_from { #body });
        }
        quote! {
            #read_from { let mut value = Self::blank(); value.read_into(input)?; Ok(value) }
            #attribute
            fn read_into(&mut self, input: &mut Input<BitReader<'_>>) -> Result<(), Error> { #body }
        }
    }
}

fn length_field(length: &DeclaredLength) -> TokenStream {
    let (is_little_endian, base) = (length.is_little_endian, int(length.base));
    let [at, width, unit, least] = [length.at as u64, length.width.into(), length.unit, length.least as u64].map(int);
    quote!((DeclaredLength { at: #at, width: #width, is_little_endian: #is_little_endian, unit: #unit, base: #base, least: #least }))
}

fn declared_len(framing: &Framing) -> Option<TokenStream> {
    let body = match framing {
        Framing::Tagged => quote!(tagged_len(bytes)),
        Framing::Declared { length, .. } => {
            let length = (length.width > 0).then(|| length_field(length))?;
            quote!(#length.bits(bytes).map(|bits| bits.div_ceil(8)))
        }
    };
    Some(quote!(#[inline] fn declared_len(bytes: &[u8]) -> Option<usize> { #body }))
}
