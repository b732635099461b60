//! Features of binary data whose strings follow a control byte with their length, as in most serializations
//! and databases. Where such a string ends, the layout of a record can be picked up again.

use super::feature::Feature::*;
use super::feature::Values;
use core::hint::select_unpredictable as select;

/// Shorter strings come about by chance too often.
const SHORTEST: u32 = 3;
const FURTHEST: u32 = 63;

#[derive(Clone, Copy)]
pub struct Strings {
    /// The length that the latest string announced, and how much of that is still to come.
    len: u32,
    left: u32,
    /// The bytes since a string ended where it said it would.
    since: u32,
}

impl Strings {
    pub const NONE: Self = Self { len: 0, left: 0, since: FURTHEST };

    #[inline(always)]
    pub fn follow(&mut self, values: &mut Values, byte: u8) {
        let is_printable = (b' '..=b'~').contains(&byte);
        let goes_on = is_printable & (self.left > 0);
        let ends = goes_on & (self.left == 1) & (self.len >= SHORTEST);
        let is_length = byte < b' ';
        self.len = select(is_length, byte.into(), self.len);
        self.left = select(goes_on, self.left.wrapping_sub(1), select(is_length, self.len, 0));
        self.since = select(ends, 0, (self.since + 1).min(FURTHEST));

        let place = select(self.left > 0, FURTHEST + self.left, self.since);
        values[Countdown] = place << 1 | u32::from(is_printable);
        let last = self.len << 1 | u32::from(byte.is_ascii_digit());
        values[LastString] = select(ends, last, values[LastString]);
        values[StringPlace] = values[LastString] << 8 | values[Countdown];
        let is_alike = is_printable == (values[Stretch] & 1 == 1);
        let stretch = select(is_alike, ((values[Stretch] >> 1) + 1).min(FURTHEST), 1);
        values[Stretch] = stretch << 1 | u32::from(is_printable);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(bytes: &[u8]) -> Values {
        let (mut strings, mut values) = (Strings::NONE, Values::ZERO);
        bytes.iter().for_each(|&byte| strings.follow(&mut values, byte));
        values
    }

    #[test]
    fn places_count_down_a_string_and_then_up_from_its_end() {
        let record = b"\x05hello\xF0\xF1";
        let places = [1, 4, 6, 8].map(|len| after(&record[..len])[Countdown] >> 1);
        assert_eq!(places, [FURTHEST + 5, FURTHEST + 2, 0, 2]);
        assert_eq!(after(record)[LastString] >> 1, 5);
    }

    #[test]
    fn a_string_that_is_broken_or_very_short_marks_no_place() {
        for record in [&b"\x05he\xF0lo"[..], b"\x02hi"] {
            assert_eq!(after(record)[Countdown] >> 1, FURTHEST);
        }
    }
}
