//! The values that a constant can make, which a decoder then fills.

use proc_macro2::TokenStream;
use quote::quote;

use super::tokens::int;
use super::types::Home;
use crate::model::{Body, DefId, Member, Model, Repr, Ty};

impl Model {
    /// Only without a heap, where no type is boxed.
    pub fn blank(&self, ty: &Ty, home: Home) -> TokenStream {
        let spelt = self.ty(ty, home);
        match (ty.def(), &ty.repr) {
            (Some(_), _) => quote!(#spelt::blank()),
            (_, Repr::Null) => quote!(()),
            (_, Repr::Boolean) => quote!(false),
            (_, Repr::Integer(_) | Repr::Symbol) => quote!(0),
            (_, Repr::Real) => quote!(0.0),
            (_, Repr::Array(length)) => {
                let length = int(length);
                quote!([0; #length])
            }
            (_, Repr::Containing(content)) => self.blank(content, home),
            (_, Repr::Bits(_) | Repr::Big) => quote!(<#spelt>::blank()),
            _ => quote!(<#spelt>::new()),
        }
    }

    /// It is always inlined, so that the room of its containers is neither filled nor copied.
    pub fn blank_function(&self, def: DefId) -> Option<TokenStream> {
        self.inline?;
        let home = Some(self.defs[def].module);
        let value = match &self.defs[def].body {
            Body::Struct(members) => {
                let names = members.iter().map(|member| &member.name);
                let blank = |it: &Member| if it.is_optional { quote!(Option::None) } else { self.blank(&it.ty, home) };
                let values = members.iter().map(blank);
                quote!(Self { #(#names: #values),* })
            }
            Body::Choice(members) => {
                let Member { name, ty, .. } = members.first()?;
                let payload = (!ty.is_unit()).then(|| self.blank(ty, home)).map(|payload| quote!((#payload)));
                quote!(Self::#name #payload)
            }
            Body::Enum(items) => items.first().map(|(_, name)| quote!(Self::#name))?,
            Body::Newtype(repr) => {
                let inside = self.blank(&Ty::bare(repr.clone()), home);
                quote!(Self(#inside))
            }
            _ => return None,
        };
        Some(quote! {
            #[doc = " A value to decode into, which a `static` can hold. It may break the constraints."]
            #[inline(always)]
            pub const fn blank() -> Self { #value }
        })
    }
}
