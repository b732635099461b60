//! Keeps the features up to date, in the way of the current kind of data.

use super::code::Operands;
use super::context::Context;
use super::feature::{Feature, Needs, Values};
use super::strings::Strings;
use super::{grid, text};
use crate::detect::Kind;
use crate::mixing::history::journal::Journaled;
use crate::mixing::history::window::Window;
use crate::model::machine::{Isa, X86Decoder};

#[derive(Clone, Copy)]
pub struct Features {
    pub values: Values,
    /// The last eight bytes that matter, the latest lowest.
    pub history: u64,
    /// Goes into every context, so that nibbles with different meanings do not share slots.
    pub domain: u64,
    text: text::Text,
    x86: X86Decoder,
    operands: Operands,
    strings: Strings,
    successors: [usize; 3],
}

impl Features {
    pub fn new() -> Self {
        Self {
            values: Values::ZERO,
            history: 0,
            domain: 0,
            text: text::Text::new(),
            x86: X86Decoder::new(Isa::X86),
            operands: Operands::NONE,
            strings: Strings::NONE,
            successors: [0; 3],
        }
    }

    /// Gets ready for a run of `kind` that follows one of `before`.
    pub fn start(&mut self, before: Kind, kind: Kind, window: &Window) {
        if kind == before {
            return;
        }
        self.history = window.cursor.recent;
        // Alphabets must not share slots, since their nibbles mean different things.
        self.domain = match kind {
            Kind::Text | Kind::Prose => 1 << 40,
            Kind::Script => 2 << 40,
            _ => 0,
        };
        match kind {
            Kind::Code(isa @ (Isa::X86 | Isa::X86_64)) => self.x86 = X86Decoder::new(isa),
            Kind::Records { stride } | Kind::Bitmap { stride } => {
                self.values[Feature::Column] = window.cursor.position % stride
            }
            _ => {}
        }
    }

    /// Passes over bytes without seeing them.
    pub fn skip(&mut self, kind: Kind, bytes: u32) {
        if let Kind::Records { stride } = kind {
            self.values[Feature::Column] = (self.values[Feature::Column] + bytes) % stride;
        }
    }

    /// Takes in the byte that the window has just taken.
    #[inline(always)]
    pub fn follow(&mut self, kind: Kind, needs: Needs, window: &Window, byte: u8) {
        let position = window.cursor.position;
        self.values[Feature::Alignment] = position % 4;
        match kind {
            Kind::Text | Kind::Prose | Kind::Script => self.text().follow(needs, window, byte),
            Kind::Wide { high } => {
                let high_is_next = position % 2 == high;
                self.domain = (3 + u64::from(high_is_next)) << 40;
                self.text().follow_wide(needs, window, byte, high_is_next);
            }
            _ => self.history = self.history << 8 | u64::from(byte),
        }
        match kind {
            Kind::Code(Isa::X86 | Isa::X86_64) => {
                let before = self.x86;
                self.x86.push(byte);
                if needs.operands {
                    self.operands.follow(&mut self.values, &before, &self.x86, byte);
                }
                self.values[Feature::Part] = self.x86.field().into();
                self.values[Feature::Instruction] =
                    self.x86.instruction() << 7 ^ u32::from(self.x86.state());
                self.values[Feature::LastInstruction] = self.x86.previous(0);
                self.values[Feature::SecondLastInstruction] = self.x86.previous(1);
                self.values[Feature::ThirdLastInstruction] = self.x86.previous(2);
            }
            Kind::Binary if needs.strings => self.strings.follow(&mut self.values, byte),
            Kind::Code(Isa::Arm64) => self.follow_arm64(window),
            Kind::Records { stride } => {
                grid::follow_records(&mut self.values, window, stride, byte)
            }
            _ => {}
        }
        self.values[Feature::Byte1] = self.history as u32 & 0xFF;
        if needs.extras {
            self.values[Feature::Byte2] = self.history as u32 >> 8 & 0xFF;
            self.values[Feature::Older] = window.cursor.older as u32;
        }
    }

    #[inline(always)]
    fn text(&mut self) -> text::Tracker<'_> {
        text::Tracker { values: &mut self.values, history: &mut self.history, text: &mut self.text }
    }

    /// Instructions are four bytes, with the operation in the last.
    #[inline(always)]
    fn follow_arm64(&mut self, window: &Window) {
        let part = window.cursor.position % 4;
        let whole = window.cursor.sixteen() >> (8 * part);
        self.values[Feature::Part] = part;
        self.values[Feature::Instruction] =
            (self.history as u32 & !(u32::MAX << (8 * part))) << 2 | part;
        self.values[Feature::LastInstruction] = whole as u32 & 0x0000_C0FF;
        self.values[Feature::SecondLastInstruction] = (whole >> 32) as u32 & 0x0000_C0FF;
        self.values[Feature::ThirdLastInstruction] = (whole >> 64) as u32 & 0xFF;
        self.values[Feature::Above] = u32::from(window.back(4)) << 2 | part;
        self.values[Feature::TwoAbove] = u32::from(window.back(8));
        self.values[Feature::ThreeAbove] = u32::from(window.back(12));
    }

    /// Records `byte` as the successor of the bytes before it, and looks up those of the latest ones.
    #[inline(always)]
    pub fn follow_successors(&mut self, table: &mut Journaled<u32>, byte: u8) {
        for index in self.successors {
            let followers = table.change(index);
            *followers = *followers << 8 | u32::from(byte);
        }
        let recent = self.history as u32;
        let spread = |key: u32| (key.wrapping_mul(0x9E37_79B1) >> 12) as usize & (table.len() - 1);
        self.successors =
            [recent as usize & 0xFF, spread(recent & 0xFFFF), spread(recent | 0xFF00_0000)];
        let [one, two, three] = self.successors.map(|index| table[index]);
        self.values[Feature::After1] = one & 0xFFFF;
        self.values[Feature::After2] = two & 0xFFFF;
        self.values[Feature::After2Long] = two;
        self.values[Feature::After3] = three & 0xFFFF;
    }

    /// The hash of a context. Without `has_third` it has at most two features.
    #[inline(always)]
    pub fn key(&self, context: &Context, has_third: bool) -> u64 {
        let value = |index: usize| u64::from(self.values[context.features[index]]);
        let third = if has_third { value(2).rotate_left(42) } else { 0 };
        let features =
            value(0) ^ value(1) << 21 ^ third ^ (!self.domain).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        let product =
            u128::from(self.history & context.history_mask ^ context.salt) * u128::from(features);
        product as u64 ^ (product >> 64) as u64
    }
}
