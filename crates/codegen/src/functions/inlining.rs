//! The items of `codec.rs`, and which of its functions the compiler must inline.
//!
//! An encoder that is one function keeps its position in a register, and as a constant where the layout is fixed. By
//! itself the compiler stops inlining long before that.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use rustc_hash::FxHashMap;

/// The most steps that the further copies of one function may add.
const MOST_COPIED: usize = 400;
/// The most steps that inlining may give a function. Time to compile grows faster than a function does.
const MOST_STEPS: usize = 8000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inlining {
    /// The compiler decides.
    Allowed,
    Always,
    /// Always where that costs little. Not in debug builds, whose frames would hold every variable of every callee.
    IfCheap,
}

#[derive(Default)]
pub struct Items {
    /// Each item, and for a function its name. A function comes after those that it calls, but for a recursion.
    all: Vec<(TokenStream, Option<(Ident, Inlining)>)>,
}

/// Counts the steps that can fail, and collects the names.
fn scan(code: TokenStream, names: &mut Vec<Ident>) -> usize {
    let (mut steps, mut left) = (0, vec![code]);
    while let Some(code) = left.pop() {
        for tree in code {
            match tree {
                TokenTree::Group(group) => left.push(group.stream()),
                TokenTree::Ident(name) => names.push(name),
                TokenTree::Punct(mark) => steps += usize::from(mark.as_char() == '?'),
                TokenTree::Literal(_) => {}
            }
        }
    }
    steps
}

impl Items {
    pub fn extend(&mut self, item: TokenStream) {
        self.all.push((item, None));
    }

    /// `rest` is what follows the name.
    pub fn function(&mut self, name: &Ident, rest: TokenStream, inlining: Inlining) {
        self.all.push((rest, Some((name.clone(), inlining))));
    }

    /// For each item, whether it is a function that costs little to inline.
    fn cheap(&self) -> Vec<bool> {
        if self.all.iter().all(|(_, function)| !matches!(function, Some((_, Inlining::IfCheap)))) {
            return vec![false; self.all.len()];
        }
        let numbered = self.all.iter().enumerate();
        let numbers: FxHashMap<&Ident, usize> =
            numbered.filter_map(|(number, (_, function))| Some((&function.as_ref()?.0, number))).collect();
        let (mut sites, mut bodies) = (vec![0_usize; self.all.len()], Vec::new());
        for (code, function) in &self.all {
            let mut names = Vec::new();
            let steps = function.as_ref().map_or(0, |_| scan(code.clone(), &mut names));
            let callees: Vec<usize> = names.iter().filter_map(|name| numbers.get(name).copied()).collect();
            callees.iter().for_each(|&callee| sites[callee] += 1);
            bodies.push((steps, callees));
        }
        let (mut inlined, mut cheap) = (Vec::<usize>::new(), Vec::new());
        for ((own, callees), ((_, function), sites)) in bodies.into_iter().zip(self.all.iter().zip(sites)) {
            let add = |sum: usize, callee: &usize| sum.saturating_add(*inlined.get(*callee).unwrap_or(&usize::MAX));
            let steps = callees.iter().fold(own, add);
            let is_cheap = steps <= MOST_STEPS && steps.saturating_mul(sites.saturating_sub(1)) <= MOST_COPIED;
            inlined.push(match function {
                Some((_, Inlining::Always)) => steps,
                Some((_, Inlining::IfCheap)) if is_cheap => steps,
                _ => 0,
            });
            cheap.push(is_cheap);
            for callee in callees.into_iter().filter(|_| steps > MOST_STEPS) {
                cheap.get_mut(callee).into_iter().for_each(|is_cheap| *is_cheap = false);
            }
        }
        cheap
    }

    pub fn finish(self) -> TokenStream {
        let cheap = self.cheap();
        let items = self.all.into_iter().zip(cheap).map(|((code, function), is_cheap)| match function {
            None => code,
            Some((name, Inlining::Always)) => quote!(#[inline(always)] fn #name #code),
            Some((name, Inlining::IfCheap)) if is_cheap => quote! {
                #[cfg_attr(debug_assertions, inline)]
                #[cfg_attr(not(debug_assertions), inline(always))]
                fn #name #code
            },
            // What is never called is then not compiled.
            Some((name, _)) => quote!(#[inline] fn #name #code),
        });
        items.collect()
    }
}

#[cfg(test)]
mod tests {
    use quote::format_ident;

    use super::*;

    /// Each function is its own steps, and the numbers of those that it calls.
    fn cheap(functions: &[(usize, &[usize])]) -> Vec<bool> {
        let mut items = Items::default();
        for (number, (steps, callees)) in functions.iter().enumerate() {
            let (steps, callees) = (vec![quote!(step()?;); *steps], callees.iter().map(|it| format_ident!("f{it}")));
            items.function(&format_ident!("f{number}"), quote!(() { #(#steps)* #(#callees();)* }), Inlining::IfCheap);
        }
        items.cheap()
    }

    #[test]
    fn only_copies_cost() {
        assert_eq!(cheap(&[(300, &[]), (300, &[]), (5000, &[]), (1, &[0, 0, 1, 1, 1, 2])]), [true, false, true, true]);
    }

    #[test]
    fn no_function_grows_without_bound() {
        assert_eq!(cheap(&[(1, &[]), (5000, &[0]), (5000, &[]), (1, &[1, 2])]), [true, false, false, false]);
    }
}
