//! What is known of machine code: how to recognise it, how to make its addresses repeat, and where
//! a byte stands in an x86 instruction.

mod detect;
mod filter;
mod opcodes;
#[cfg(test)]
mod tests;
mod x86;

pub use detect::detect;
pub use filter::{to_absolute, to_relative};
pub use x86::{X86Decoder, field};

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Isa {
    X86,
    X86_64,
    Arm64,
}
