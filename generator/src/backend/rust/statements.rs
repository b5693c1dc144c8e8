//! A program as straight-line statements over a number type `T`.

use std::collections::HashSet;
use std::ops::Range;

use elimgen_kernels::{Opcode, Program};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::literals::{float, number};
use crate::lower::{Code, Operand, Step};

/// The most steps in one function.
const PART_STEPS: usize = 256;

/// What a program is generic over.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    Real,
    Complex,
}

impl Numbers {
    pub(super) fn bound(self) -> TokenStream {
        if self == Self::Real { quote!(kernels::Real) } else { quote!(kernels::Number) }
    }
}

/// Statements that read `known` and `inputs`, and write `out`, with `registers` as scratch memory.
pub(super) fn body(code: &Code, numbers: Numbers) -> TokenStream {
    let count = code.steps.len();
    if count <= Program::INLINE_LIMIT {
        return part(code, numbers, 0..count);
    }
    let parts = count.div_ceil(PART_STEPS);
    let [known, slots] =
        [code.known.iter().max().map(|&last| last as usize), code.slots.iter().max().copied()]
            .map(|last| number(last.map_or(0, |last| last + 1)));
    let bound = numbers.bound();
    let outputs = number(code.outputs.len());
    let names: Vec<_> = (0..parts).map(|index| format_ident!("part_{index}")).collect();
    let bodies =
        (0..parts).map(|index| part(code, numbers, index * count / parts..(index + 1) * count / parts));
    quote! {
        #(
            #[inline(never)]
            fn #names<T: #bound>(known: impl kernels::ValueSource<T>, inputs: &[T], out: &mut [T], registers: &mut [T]) {
                T::enable(#[inline(always)] move || {
                    let (known, out, registers) = (known.up_to(#known), &mut out[..#outputs], &mut registers[..#slots]);
                    #bodies
                });
            }
        )*
        #(#names(known, inputs, out, registers);)*
    }
}

fn name(code: &Code, operand: Operand) -> TokenStream {
    let ident = match operand {
        Operand::Zero => return quote!(T::splat(0.0)),
        Operand::One => return quote!(T::splat(1.0)),
        Operand::Constant(index) => {
            let value = float(code.constants[index][0]);
            return quote!(T::splat(#value));
        }
        Operand::Known(index) => format_ident!("k{}", code.known[index]),
        Operand::Input(index) => format_ident!("x{index}"),
        Operand::Step(index) => format_ident!("t{index}"),
    };
    quote!(#ident)
}

fn value(code: &Code, numbers: Numbers, step: &Step) -> TokenStream {
    let [a, b, c] = step.operands.map(|operand| name(code, operand));
    match (step.opcode, step.operands) {
        (Opcode::MulAdd, [_, _, Operand::Zero]) => quote!(#a * #b),
        (Opcode::MulAdd, [_, Operand::One, _]) => quote!(#a + #c),
        (Opcode::MulAdd, _) => quote!(#a.mul_add(#b, #c)),
        (Opcode::MulSub, [_, Operand::One, _]) => quote!(#a - #c),
        (Opcode::MulSub, _) => quote!(#a.mul_sub(#b, #c)),
        (Opcode::NegMulAdd, [_, Operand::One, Operand::Zero]) => quote!(-#a),
        (Opcode::NegMulAdd, [_, _, Operand::Zero]) => quote!(-#a * #b),
        (Opcode::NegMulAdd, [_, Operand::One, _]) => quote!(#c - #a),
        (Opcode::NegMulAdd, _) => quote!(#a.neg_mul_add(#b, #c)),
        (Opcode::Recip, _) => quote!(#a.recip()),
        (opcode, _) if numbers == Numbers::Complex => {
            let opcode = format_ident!("{opcode:?}");
            quote!(kernels::Opcode::#opcode.apply(#a, #b, #c))
        }
        (Opcode::Sqrt, _) => quote!(#a.sqrt()),
        (Opcode::Sign, _) => quote!(#a.sign()),
        (Opcode::Sin, _) => quote!(#a.sin()),
        (Opcode::Cos, _) => quote!(#a.cos()),
        (Opcode::Floor, _) => quote!(#a.floor()),
        (Opcode::Atan2, _) => quote!(#a.atan2(#b)),
    }
}

/// Some of the steps. Each value is loaded when first needed and stored at once, which keeps few of them alive.
fn part(code: &Code, numbers: Numbers, steps: Range<usize>) -> TokenStream {
    let mut loaded: HashSet<Operand> = HashSet::new();
    let mut load = |operand: Operand| {
        let source = match operand {
            Operand::Known(index) => {
                let position = number(code.known[index]);
                quote!(known.at(#position))
            }
            Operand::Input(index) => {
                let index = number(index);
                quote!(inputs[#index])
            }
            Operand::Step(index) if index < steps.start => {
                let slot = number(code.slots[index]);
                quote!(registers[#slot])
            }
            _ => return quote!(),
        };
        let name = name(code, operand);
        if loaded.insert(operand) { quote!(let #name = #source;) } else { quote!() }
    };
    let needed_later: HashSet<Operand> =
        code.steps[steps.end..].iter().flat_map(|step| step.operands).collect();
    let store = |(index, &output): (usize, &Operand)| {
        let (index, name) = (number(index), name(code, output));
        quote!(out[#index] = #name;)
    };
    let mut statements = TokenStream::new();
    for index in steps.clone() {
        let (step, result) = (&code.steps[index], Operand::Step(index));
        statements.extend(step.operands.map(&mut load));
        let (name, value, slot) = (name(code, result), value(code, numbers, step), number(code.slots[index]));
        statements.extend(quote!(let #name = #value;));
        statements.extend(needed_later.contains(&result).then(|| quote!(registers[#slot] = #name;)));
        statements.extend(code.outputs.iter().enumerate().filter(|output| *output.1 == result).map(store));
    }
    if steps.end == code.steps.len() {
        for output in code.outputs.iter().enumerate().filter(|output| !matches!(output.1, Operand::Step(_))) {
            statements.extend([load(*output.1), store(output)]);
        }
    }
    statements
}
