//! Unwraps prose, so that a word has the same neighbours at the end of a line as within one.
//!
//! A gap is a space or a line end before a word that would reach beyond the margin. Every gap is
//! written as a space. Which of them were line ends is coded afterwards, by how far the word reaches.

use super::letters::is_letter;
use crate::coder::Coder;
use core::ops::Range;

const MAX_MARGIN: usize = 128;
/// How far beyond the margin reaches are told apart.
const REACHES: usize = 32;
/// The reach at the last line end, in so many steps, is a context too.
const STEPS: usize = 4;
/// Text is judged by so many samples of this length.
const SAMPLES: usize = 32;
const SAMPLE: usize = 2048;

/// The room for the record of the gaps, which has a byte for each.
pub const fn max_gaps(len: usize) -> usize {
    len / 12
}

#[derive(Clone, Copy, Default)]
pub struct Wrapping {
    margin: usize,
    has_returns: bool,
}

/// The chances of a line end, in 65536ths, and how often each has learned.
struct Chances([(u32, u32); REACHES * STEPS]);

impl Chances {
    const MAX_COUNT: u32 = 62;

    fn new() -> Self {
        Self([(1 << 15, 0); REACHES * STEPS])
    }

    fn code(&mut self, coder: &mut impl Coder, context: u8, ends: bool) -> bool {
        let (chance, count) = &mut self.0[usize::from(context)];
        let ends = coder.bit((*chance).clamp(64, 65472), ends);
        *chance = (*chance * (*count + 1) + (u32::from(ends) << 16)) / (*count + 2);
        *count = Self::MAX_COUNT.min(*count + 1);
        ends
    }
}

/// The bytes up to the next blank or control, as far as they matter.
fn word_len(text: &[u8]) -> usize {
    leading_len(&text[..text.len().min(REACHES)], |word| has_below(word, b' ' + 1))
}

/// The high bit of the first of eight bytes that is below `limit`, and perhaps of later ones.
#[inline(always)]
fn has_below(word: u64, limit: u8) -> u64 {
    word.wrapping_sub(u64::from_le_bytes([limit; 8])) & !word & u64::from_le_bytes([0x80; 8])
}

/// The bytes before the first that `marks` marks, which is given eight at a time.
#[inline(always)]
fn leading_len(text: &[u8], marks: impl Fn(u64) -> u64) -> usize {
    let (words, rest) = text.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        match marks(u64::from_le_bytes(*word)) {
            0 => {}
            marked => return 8 * index + marked.trailing_zeros() as usize / 8,
        }
    }
    8 * words.len() + rest.iter().take_while(|&&byte| marks(byte.into()) as u8 == 0).count()
}

/// How much of a line's bytes before the margin holds neither a gap nor the line's end.
#[inline(always)]
fn first_of_note(early: &[u8]) -> usize {
    match leading_len(early, |word| has_below(word ^ u64::from_le_bytes([b'\n'; 8]), 1)) {
        end if end < early.len() => end.saturating_sub(1),
        _ => early.iter().rposition(|&byte| byte <= b' ').unwrap_or(0),
    }
}

impl Wrapping {
    /// The wrapping of a text in which many lines end within a sentence, and at about one width.
    pub fn of(text: &[u8]) -> Option<Self> {
        let (mut reaches, mut sampled, mut wrapped, mut lines, mut returns) =
            ([0; MAX_MARGIN + REACHES], 0, 0, 0, 0);
        for sample in text.chunks(SAMPLE).step_by(text.len() / (SAMPLES * SAMPLE) + 1) {
            sampled += sample.len();
            let mut end = 0;
            for line in sample.split_inclusive(|&byte| byte == b'\n') {
                end += line.len();
                let (bare, next) = (line.trim_ascii_end(), &sample[end..]);
                let goes_on = matches!(
                    (bare.last(), next.first()),
                    (Some(b'a'..=b'z' | b',' | 0x80..), Some(b'a'..=b'z' | 0x80..))
                );
                let spaces = bare.iter().filter(|&&byte| byte == b' ').count();
                if goes_on
                    && 16 * spaces > bare.len()
                    && let Some(count) = reaches.get_mut(bare.len() + 1 + word_len(next))
                {
                    (*count, wrapped, lines) = (*count + 1, wrapped + line.len(), lines + 1);
                    returns += usize::from(line.ends_with(b"\r\n"));
                }
            }
        }
        let mut shorter = 0;
        let margin = reaches.iter().position(|&count| {
            shorter += count;
            24 * shorter > lines
        })?;
        (5 * wrapped > sampled && (REACHES + 1..=MAX_MARGIN).contains(&margin))
            .then(|| Self { margin: margin - 1, has_returns: 2 * returns > lines })
    }

    pub fn code(&mut self, coder: &mut impl Coder) {
        self.margin = coder.uniform(MAX_MARGIN as u32, self.margin as u32) as usize;
        self.has_returns = coder.bit(1 << 15, self.has_returns);
    }

    fn line_end(self) -> &'static [u8] {
        if self.has_returns { b"\r\n" } else { b"\n" }
    }

    /// Copies `input`. At each gap, `decide` is given its context and whether it is a line end in
    /// the input, and says whether it is one in the wrapped text. Returns the length written.
    fn rewrite(
        self,
        input: &[u8],
        output: &mut [u8],
        wraps: bool,
        mut decide: impl FnMut(u8, bool) -> Option<bool>,
    ) -> Option<usize> {
        let (mut line, mut position, mut copied, mut written, mut step) = (0, 0, 0, 0, 0);
        let mut replace = |range: Range<usize>, by: &[u8]| {
            for bytes in [&input[copied..range.start], by] {
                output.get_mut(written..written + bytes.len())?.copy_from_slice(bytes);
                written += bytes.len();
            }
            copied = range.end;
            Some(written)
        };
        while position < input.len() {
            if position == line {
                position += first_of_note(&input[line..input.len().min(line + self.margin)]);
            }
            let (start, byte) = (position, input[position]);
            position += 1;
            if byte > b' ' {
                continue;
            }
            let is_end = input[start..].starts_with(self.line_end());
            position += usize::from(is_end && self.has_returns);
            let mut ends = is_end || byte == b'\n';
            if (is_end || byte == b' ') && input.get(position).is_some_and(|&next| is_letter(next))
            {
                let len = word_len(&input[position..]);
                if let Some(reach) = (start - line + len).checked_sub(self.margin) {
                    let reach = reach.min(REACHES - 1);
                    ends = decide((step * REACHES + reach) as u8, is_end)?;
                    if ends {
                        step = (reach / 6).min(STEPS - 1);
                        replace(start..position, if wraps { self.line_end() } else { b" " })?;
                    }
                }
                line = if ends { position } else { line };
                position += if ends { 0 } else { len };
            } else if ends {
                line = position;
            }
        }
        replace(input.len()..input.len(), b"")
    }

    /// Gives the lengths of the unwrapped text and of the record of its gaps, if they fit.
    pub fn unwrap(self, text: &[u8], output: &mut [u8], gaps: &mut [u8]) -> Option<(usize, usize)> {
        let mut count = 0;
        let len = self.rewrite(text, output, false, |context, ends| {
            *gaps.get_mut(count)? = context << 1 | u8::from(ends);
            count += 1;
            Some(ends)
        })?;
        Some((len, count))
    }

    /// Codes what [`unwrap`](Self::unwrap) recorded, for [`wrap`](Self::wrap) to read.
    pub fn encode_gaps(coder: &mut impl Coder, gaps: &[u8]) {
        let mut chances = Chances::new();
        gaps.iter().for_each(|gap| _ = chances.code(coder, gap >> 1, gap & 1 == 1));
    }

    /// `None` if the input does not fill `text` exactly.
    pub fn wrap(self, decoder: &mut impl Coder, input: &[u8], text: &mut [u8]) -> Option<()> {
        let mut chances = Chances::new();
        let len = self
            .rewrite(input, text, true, |context, _| Some(chances.code(decoder, context, false)))?;
        (len == text.len()).then_some(())
    }
}
