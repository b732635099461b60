//! The stages that shorten a text before it is sorted. The encoder leaves out any that gains too
//! little.

use crate::coder::Coder;
use crate::error::Result;
use crate::interrupt::Interrupt;
use crate::memory::append;
use crate::phrases::{self, Phrases};
use crate::plan::Treatment;
use crate::section::{self, DAMAGED};
use crate::stages::lines::{self, Wrapping};
use crate::stages::lzp::{self, Lzp};
use alloc::vec::Vec;
use core::mem::swap;

/// Phrases are replaced if that takes at least this share away.
const PHRASES_SHARE: usize = 10;
/// A longer text is searched for repeats only if a sample from its middle has enough.
const REPEATS_SAMPLE: usize = 256 << 10;
/// More than the settings of all the stages can take.
const HEADER_ROOM: usize = 256;

/// The words of scratch for a text: a stage's output, and the most that one needs beside it.
pub fn scratch_len(len: usize) -> usize {
    len.div_ceil(4) + phrases::scratch_len(len).max(lzp::SCRATCH_LEN).max(len / 4)
}

/// Each stage that was used, with the length that it left.
#[derive(Default)]
struct Preparation {
    lines: Option<(Wrapping, usize)>,
    phrases: Option<(Phrases, usize)>,
    repeats: Option<(Lzp, usize)>,
}

/// Codes whether a stage was used on `len` bytes, and then its settings and how many it left.
fn code_stage<T: Default, C: Coder>(
    coder: &mut C,
    stage: &mut Option<(T, usize)>,
    len: usize,
    code: fn(&mut T, &mut C),
) -> usize {
    if !coder.bit(1 << 15, stage.is_some()) {
        return len;
    }
    let (settings, left) = stage.get_or_insert_with(|| (T::default(), 1));
    code(settings, coder);
    *left = 1 + coder.uniform(len as u32, *left as u32 - 1) as usize;
    *left
}

/// Shortens `whole` in place, appends what is needed to restore it, and gives its new length. Repeats
/// are taken out if they are at least one byte in `repeats_share`.
pub fn shorten(
    whole: &mut [u8],
    treatment: Treatment,
    repeats_share: usize,
    scratch: &mut [u32],
    code: &mut Vec<u8>,
    interrupt: &Interrupt,
) -> Result<usize> {
    let (output, scratch) = scratch.split_at_mut(whole.len().div_ceil(4));
    let output: &mut [u8] = bytemuck::cast_slice_mut(output);
    let (mut used, mut len, mut gaps) = (Preparation::default(), whole.len(), Vec::new());
    let take = |text: &mut [u8], output: &[u8], left: usize| {
        text[..left].copy_from_slice(&output[..left]);
        interrupt.check().map(|()| left)
    };
    if treatment == Treatment::Text {
        let (record, room) = bytemuck::cast_slice_mut(scratch).split_at_mut(lines::max_gaps(len));
        if let Some(wrapping) = Wrapping::of(whole)
            && let Some((left, count)) = wrapping.unwrap(whole, &mut output[..len], record)
            && section::encode(&mut gaps, room, interrupt, |encoder| {
                Wrapping::encode_gaps(encoder, &record[..count]);
            })?
        {
            (used.lines, len) = (Some((wrapping, left)), take(whole, output, left)?);
        }
        used.phrases =
            Phrases::replace(&whole[..len], &mut output[..len - len / PHRASES_SHARE], scratch);
        if let Some((_, left)) = used.phrases {
            len = take(whole, output, left)?;
        }
    }
    let is_noise = treatment == Treatment::Noise;
    let mut without_repeats = |text: &[u8]| {
        let (lzp, room) = (Lzp::for_text(text, is_noise), text.len() - text.len() / repeats_share);
        Some((lzp, lzp.shorten(text, &mut output[..room], scratch)?))
    };
    let text = &whole[..len];
    if len <= 4 * REPEATS_SAMPLE
        || is_noise
        || without_repeats(&text[len / 2..][..REPEATS_SAMPLE]).is_some()
    {
        used.repeats = without_repeats(text);
    }
    if let Some((_, left)) = used.repeats {
        len = take(whole, output, left)?;
    }
    section::encode(code, &mut [0; HEADER_ROOM], interrupt, |encoder| {
        used.code(encoder, whole.len());
    })?;
    append(code, &gaps, 0).map(|()| len)
}

impl Preparation {
    /// Gives the length that is left of `len` bytes.
    fn code(&mut self, coder: &mut impl Coder, len: usize) -> usize {
        let len = code_stage(coder, &mut self.lines, len, Wrapping::code);
        let len = code_stage(coder, &mut self.phrases, len, Phrases::code);
        code_stage(coder, &mut self.repeats, len, Lzp::code)
    }
}

/// Takes what [`shorten`] appended from the start of `code`, and fills `text`. `fill` is given
/// room for the shortened text, and the rest of the code. `spare` is as long as `text`.
pub fn restore<'a>(
    code: &mut &'a [u8],
    [text, spare]: [&mut [u8]; 2],
    scratch: &mut [u32],
    interrupt: &Interrupt,
    fill: impl FnOnce(&mut &'a [u8], &mut [u8], &mut [u32]) -> Result<()>,
) -> Result<()> {
    let (mut used, len) = (Preparation::default(), text.len());
    let left =
        section::decode(section::take(code)?, interrupt, |decoder| Some(used.code(decoder, len)))?;
    let gaps = if used.lines.is_some() { section::take(code)? } else { &[] };
    // Each stage reads one buffer and writes the other, and the last must write the text.
    let (mut input, mut output) = (text, spare);
    if used.lines.is_some() ^ used.phrases.is_some() ^ used.repeats.is_some() {
        swap(&mut input, &mut output);
    }
    fill(code, &mut input[..left], scratch)?;
    interrupt.check()?;
    let unwrapped = used.lines.map_or(len, |(_, left)| left);
    if let Some((lzp, left)) = used.repeats {
        let restored = &mut output[..used.phrases.map_or(unwrapped, |(_, left)| left)];
        lzp.restore(&input[..left], restored, scratch).ok_or(DAMAGED)?;
        swap(&mut input, &mut output);
    }
    if let Some((phrases, left)) = &used.phrases {
        phrases.restore(&input[..*left], &mut output[..unwrapped], scratch).ok_or(DAMAGED)?;
        swap(&mut input, &mut output);
    }
    if let Some((wrapping, left)) = used.lines {
        section::decode(gaps, interrupt, |decoder| wrapping.wrap(decoder, &input[..left], output))?;
    }
    Ok(())
}
