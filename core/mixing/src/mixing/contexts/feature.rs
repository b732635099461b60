//! What is known of the place of the next byte, as numbers that contexts are made from.

use core::ops::{Index, IndexMut};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Feature {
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

    /// For fields: the field's label or column, and with it the place in the token.
    Label,
    Place,
    /// The field and its text so far, and the line's template and the token so far.
    Cell,
    Template,
    /// How the token compares with the text above, and that with the next two bytes above.
    Order,
    FieldAhead,
    /// The cell above, and the cell before. In a log the first is the template of the line before.
    CellAbove,
    LastCell,
    /// The cell that tells most about this one, that with the best beside it, and the best alternative.
    /// In a log: the last token with a digit, the last two, and the templates of the last two lines.
    Link,
    Links,
    OtherLink,
    /// How the number so far compares with its estimate, with the estimate's next digit, and its next two.
    Estimate,
    FineEstimate,
    /// How far off the field's estimates usually are.
    Spread,

    /// For x86 code: the instruction so far, and the two before it, with their operands' values.
    Operand,
    LastOperand,
    SecondLastOperand,
    /// The first bytes of the last four instructions.
    Opcodes,
    /// The part, and where it matters how far ahead the nearest target of a short jump is.
    Landing,
    /// How far ahead the target of the latest short jump is.
    LatestLanding,
    /// The latest byte at this place of such an operand, and how many before it were the same again.
    LatestOperand,

    /// For binary data: how many bytes are left of a string, or else have come since one ended.
    Countdown,
    /// The length of the last string and whether a digit ended it, and that with the countdown.
    LastString,
    StringPlace,
    /// Whether the last byte was printable, and how many in a row were like it.
    Stretch,
}

#[derive(Clone, Copy)]
pub struct Values([u32; 88]);

impl Values {
    pub const ZERO: Self = Self([0; _]);
}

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

/// Which of the features that are costly to track a recipe uses.
#[derive(Clone, Copy)]
pub struct Needs {
    pub shapes: bool,
    pub lines: bool,
    pub structure: bool,
    pub successors: bool,
    pub operands: bool,
    pub strings: bool,
    /// Anything that only the open shape provides.
    pub extras: bool,
}

impl Needs {
    pub const NONE: Self = Self {
        shapes: false,
        lines: false,
        structure: false,
        successors: false,
        operands: false,
        strings: false,
        extras: false,
    };

    pub const fn with(mut self, feature: Feature) -> Self {
        use Feature::*;
        self.successors |= feature.is_among(After1, After3);
        self.structure |= feature.is_among(SecondLastWord, Numbers);
        self.operands |= feature.is_among(Operand, LatestOperand);
        self.strings |= feature.is_among(Countdown, Stretch);
        self.shapes |= feature.is_among(Shape, LongShape);
        self.lines |= feature.is_among(Column, Above);
        self.extras |= self.structure || feature.is_among(Byte2, After3);
        self
    }
}

impl Feature {
    const fn is_among(self, first: Self, last: Self) -> bool {
        first as u8 <= self as u8 && self as u8 <= last as u8
    }
}

/// Folds a value into a running hash.
#[inline(always)]
pub fn fold(hash: u32, value: u32) -> u32 {
    (hash.rotate_left(5) ^ value).wrapping_add(1).wrapping_mul(0x2F0B_4C47)
}
