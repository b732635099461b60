//! What is known of the place of the next byte, as numbers that contexts are made from.

mod grid;
mod text;

use super::journal::Journaled;
use super::kind::Kind;
use super::recipe::Context;
use super::shape::{Open, Shape};
use super::window::Window;
use crate::model::machine::{Isa, X86Decoder};
use core::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Feature {
    Nothing,
    /// The last byte, and the one before it.
    Byte1,
    Byte2,
    /// Bytes 9 to 12 back.
    Older,
    /// The byte that the best match expects, plus 256, or 0.
    Expected,
    /// The bytes that followed the last byte on its latest visits: two of them.
    After1,
    /// The same for the last two bytes, with four in the long form, and for the last three.
    After2,
    After2Long,
    After3,
    /// The position modulo 4.
    Alignment,

    /// The letters of the word so far, in either case. A character of three bytes is a word.
    Word,
    LastWord,
    /// The classes of the latest characters, with runs collapsed: the last few, and more.
    Shape,
    LongShape,
    SecondLastWord,
    /// What came between the last word and this one, with white space collapsed.
    Gap,
    /// The letters and digits since the last other character.
    Token,
    /// The last three marks that were not letters, digits or spaces.
    Marks,
    /// The innermost open bracket or quote, and with it the word before it.
    Bracket,
    Enclosure,
    /// The first visible character of this line, and its first word.
    LineStart,
    FirstWord,
    /// The indentation of the line before, and whether this one is still in its own.
    Indent,
    /// How many separators this line has had, and the byte at this place of that field a line earlier.
    Field,
    FieldAbove,
    /// The last three letters of the last word.
    Ending,
    /// The latest number, and the digits of the one being read.
    Numbers,

    /// The place in the line, record or row.
    Column,
    /// The byte one line or row up, and its neighbours.
    Above,
    AboveRight,
    AboveLeft,
    TwoAbove,
    ThreeAbove,
    /// Where `TwoAbove` and `Above` are heading.
    Trend,
    /// Which of the last eight bytes equalled those above them.
    Unchanged,

    /// What part of an instruction the next byte is.
    Part,
    /// The instruction so far, and the three before it, without their operands' values.
    Instruction,
    LastInstruction,
    SecondLastInstruction,
    ThirdLastInstruction,

    /// For samples: how large the errors nearby were, coarsely and finely.
    Activity,
    FineActivity,
    /// The latest errors to the left and above, in steps.
    ErrorLeft,
    ErrorAbove,
    /// Where in its step the prediction falls.
    Fraction,
    /// The prediction, and neighbours, in steps from the prediction's own.
    Level,
    Sides,
    Plane,
    Slope,
    Diagonals,
    Energy,
}

#[derive(Clone, Copy)]
pub(super) struct Values([u32; 64]);

impl Index<Feature> for Values {
    type Output = u32;

    #[inline(always)]
    fn index(&self, feature: Feature) -> &u32 {
        &self.0[feature as usize]
    }
}

impl IndexMut<Feature> for Values {
    #[inline(always)]
    fn index_mut(&mut self, feature: Feature) -> &mut u32 {
        &mut self.0[feature as usize]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Features {
    pub values: Values,
    /// The last eight bytes that matter, the latest lowest.
    pub history: u64,
    /// Goes into every context.
    pub situation: u64,
    text: text::Text,
    x86: X86Decoder,
    successors: [usize; 3],
}

impl Features {
    pub fn new() -> Self {
        Self {
            values: Values([0; _]),
            history: 0,
            situation: 0,
            text: text::Text::new(),
            x86: X86Decoder::new(Isa::X86),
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
        self.situation = match kind {
            Kind::Text => 1 << 40,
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
            Kind::Text | Kind::Script => self.follow_text(needs, window, byte),
            Kind::Wide { high } => self.follow_wide(needs, window, byte, position % 2 == high),
            _ => self.history = self.history << 8 | u64::from(byte),
        }
        match kind {
            Kind::Code(Isa::X86 | Isa::X86_64) => {
                self.x86.push(byte);
                self.values[Feature::Part] = self.x86.field().into();
                self.values[Feature::Instruction] =
                    self.x86.instruction() << 7 ^ u32::from(self.x86.state());
                self.values[Feature::LastInstruction] = self.x86.previous(0);
                self.values[Feature::SecondLastInstruction] = self.x86.previous(1);
                self.values[Feature::ThirdLastInstruction] = self.x86.previous(2);
            }
            Kind::Code(Isa::Arm64) => self.follow_arm64(window),
            Kind::Records { stride } => self.follow_records(window, stride, byte),
            _ => {}
        }
        self.values[Feature::Byte1] = self.history as u32 & 0xFF;
        if needs.extras {
            self.values[Feature::Byte2] = self.history as u32 >> 8 & 0xFF;
            self.values[Feature::Older] = window.cursor.older as u32;
        }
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
            let followers = table.change::<Open>(index);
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

    /// The hash of a context.
    #[inline(always)]
    pub fn key<Z: Shape>(&self, context: &Context) -> u64 {
        let value = |index: usize| u64::from(self.values[context.features[index]]);
        let third = if Z::FIXED { 0 } else { value(2).rotate_left(42) };
        let features = value(0)
            ^ value(1) << 21
            ^ third
            ^ (!self.situation).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        let product =
            u128::from(self.history & context.history_mask ^ context.salt) * u128::from(features);
        product as u64 ^ (product >> 64) as u64
    }
}

/// Which of the features that are costly to track a recipe uses.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    shapes: bool,
    lines: bool,
    structure: bool,
    pub successors: bool,
    /// Anything that only the open shape provides.
    pub extras: bool,
}

impl Needs {
    pub fn of(features: impl Iterator<Item = Feature>) -> Self {
        use Feature::*;
        let mut needs = Self::default();
        for feature in features {
            let within = |first: Feature, last: Feature| {
                (first as u8..=last as u8).contains(&(feature as u8))
            };
            needs.successors |= within(After1, After3);
            needs.structure |= within(SecondLastWord, Numbers);
            needs.shapes |= within(Shape, LongShape);
            needs.lines |= within(Column, Above);
            needs.extras |= needs.structure || within(Byte2, After3);
        }
        needs
    }
}

/// Folds a value into a running hash.
#[inline(always)]
fn fold(hash: u32, value: u32) -> u32 {
    (hash.rotate_left(5) ^ value).wrapping_add(1).wrapping_mul(0x2F0B_4C47)
}
