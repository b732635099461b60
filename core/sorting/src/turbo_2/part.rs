//! The way of a part, which is all the stretches of one treatment, through the stages that shorten
//! and sort it. Each stage reads one buffer and writes the other.

use super::plan::Treatment;
use super::words::{self, Words};
use crate::coder::Coder;
use crate::error::Result;
use crate::memory::Table;
use crate::model::bitwise::code_raw;
use crate::stages::lines::{self, Wrapping};
use crate::stages::lzp::{self, Lzp};
use crate::stages::pace::Pace;
use crate::stages::runs::{self, Runs};
use crate::stages::sort::{self, Starts, SuffixSorter};
use crate::vector::Path;
use core::mem::swap;

/// A stage is used if it takes at least this share away.
const WORDS_SHARE: usize = 10;
const REPEATS_SHARE: usize = 64;
/// A longer text is searched for repeats only if a sample from its middle has enough.
const REPEATS_SAMPLE: usize = 256 << 10;

pub struct Stages {
    /// The present form of the part is at the start of this.
    pub text: Table<u8>,
    spare: Table<u8>,
    scratch: Table<u32>,
    gaps: Table<u8>,
    runs: Table<runs::Tables>,
    pub sorters: &'static [SuffixSorter],
}

fn scratch_len(len: usize) -> usize {
    sort::scratch_len(len).max(words::scratch_len(len)).max(lzp::SCRATCH_LEN)
}

/// Codes whether a stage was used on `len` bytes, and then how many it left.
fn code_stage(coder: &mut impl Coder, len: usize, left: Option<usize>) -> Option<usize> {
    let is_used = coder.bit(1 << 15, left.is_some());
    is_used.then(|| 1 + coder.uniform(len as u32, left.unwrap_or(1) as u32 - 1) as usize)
}

impl Stages {
    /// For parts of at most `len` bytes.
    pub fn new(len: usize) -> Result<Self> {
        Ok(Self {
            text: Table::scattered(len)?,
            spare: Table::scattered(len)?,
            scratch: Table::scattered(scratch_len(len))?,
            gaps: Table::new(lines::max_gaps(len))?,
            runs: Table::new(1)?,
            sorters: sort::SORTERS,
        })
    }

    pub fn memory(len: usize) -> usize {
        2 * len
            + lines::max_gaps(len)
            + size_of::<u32>() * scratch_len(len)
            + size_of::<runs::Tables>()
    }

    /// Gives the wrapping, the length without it, and the number of gaps.
    fn unwrap_lines(&mut self, len: usize) -> Option<(Wrapping, usize, usize)> {
        let (text, gaps) = (&self.text[..len], &mut self.gaps[..lines::max_gaps(len)]);
        let wrapping = Wrapping::of(text)?;
        let (len, gaps) = wrapping.unwrap(text, &mut self.spare[..len], gaps)?;
        self.turn();
        Some((wrapping, len, gaps))
    }

    fn replace_words(&mut self, len: usize) -> Option<(Words, usize)> {
        let room = &mut self.spare[..len - len / WORDS_SHARE];
        Words::replace(&self.text[..len], room, &mut self.scratch).inspect(|_| self.turn())
    }

    fn remove_repeats(&mut self, len: usize, is_noise: bool) -> Option<(Lzp, usize)> {
        let mut shorten = |text: &[u8]| {
            let (lzp, room) =
                (Lzp::for_text(text, is_noise), text.len() - text.len() / REPEATS_SHARE);
            Some((lzp, lzp.shorten(text, &mut self.spare[..room], &mut self.scratch)?))
        };
        if len > 4 * REPEATS_SAMPLE && !is_noise {
            shorten(&self.text[len / 2..][..REPEATS_SAMPLE])?;
        }
        shorten(&self.text[..len]).inspect(|_| self.turn())
    }

    fn turn(&mut self) {
        swap(&mut self.text, &mut self.spare);
    }

    /// Codes the first `len` bytes of `text`, at least one. A decoder leaves them there, and an
    /// encoder anything. `None` if the coder stopped it, or the code is damaged.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        pace: &mut Pace,
        treatment: Treatment,
        len: usize,
    ) -> Option<()> {
        match treatment {
            Treatment::Text => self.code_lines(coder, pace, len)?,
            _ => self.code_repeats(coder, pace, len, treatment == Treatment::Noise)?,
        }
        pace.finish(coder, len)
    }

    fn code_lines(&mut self, coder: &mut impl Coder, pace: &mut Pace, len: usize) -> Option<()> {
        let found = if coder.decodes() { None } else { self.unwrap_lines(len) };
        let Some(left) = code_stage(coder, len, found.map(|(_, left, _)| left)) else {
            return self.code_words(coder, pace, len);
        };
        let (mut wrapping, _, gaps) = found.unwrap_or_default();
        wrapping.code(coder);
        self.code_words(coder, pace, left)?;
        if coder.decodes() {
            wrapping.wrap(coder, &self.text[..left], &mut self.spare[..len])?;
            self.turn();
        } else {
            Wrapping::encode_gaps(coder, &self.gaps[..gaps]);
        }
        Some(())
    }

    fn code_words(&mut self, coder: &mut impl Coder, pace: &mut Pace, len: usize) -> Option<()> {
        let found = if coder.decodes() { None } else { self.replace_words(len) };
        let Some(left) = code_stage(coder, len, found.map(|(_, left)| left)) else {
            return self.code_repeats(coder, pace, len, false);
        };
        let mut words = found.map_or(Words::NONE, |(words, _)| words);
        words.code(coder);
        self.code_repeats(coder, pace, left, false)?;
        if coder.decodes() {
            words.restore(&self.text[..left], &mut self.spare[..len], &mut self.scratch)?;
            self.turn();
        }
        Some(())
    }

    fn code_repeats(
        &mut self,
        coder: &mut impl Coder,
        pace: &mut Pace,
        len: usize,
        is_noise: bool,
    ) -> Option<()> {
        let found = if coder.decodes() { None } else { self.remove_repeats(len, is_noise) };
        let mut lzp = found.map_or(Lzp::default(), |(lzp, _)| lzp);
        let left = code_stage(coder, len, found.map(|(_, left)| left)).inspect(|_| lzp.code(coder));
        if is_noise {
            pass_through(coder, pace, &mut self.text[..left.unwrap_or(len)])?;
        } else {
            self.code_sorted(coder, pace, left.unwrap_or(len))?;
        }
        if let Some(left) = left.filter(|_| coder.decodes()) {
            lzp.restore(&self.text[..left], &mut self.spare[..len], &mut self.scratch)?;
            self.turn();
        }
        Some(())
    }

    fn code_sorted(&mut self, coder: &mut impl Coder, pace: &mut Pace, len: usize) -> Option<()> {
        let mut starts = Starts::default();
        if !coder.decodes() {
            let scratch = &mut self.scratch[..sort::scratch_len(len)];
            if !sort::has_own_memory(scratch.len()) {
                coder.run_out_of_memory();
                return None;
            }
            let sorted = sort::forward(&mut self.text[..len], scratch, self.sorters);
            let Some(found) = sorted else {
                coder.decline();
                return None;
            };
            starts = found;
        }
        starts.code(coder, len);
        let sorted = &mut self.text[..len];
        Path::best().run(Runs { coder, pace, tables: &mut self.runs[0], sorted })?;
        if coder.decodes() {
            sort::inverse(sorted, &starts, &mut self.scratch);
        }
        Some(())
    }
}

fn pass_through(coder: &mut impl Coder, pace: &mut Pace, bytes: &mut [u8]) -> Option<()> {
    let (words, rest) = bytes.as_chunks_mut::<8>();
    for (index, word) in words.iter_mut().enumerate() {
        *word = code_raw(coder, 64, u64::from_le_bytes(*word)).to_le_bytes();
        pace.reach(coder, 8 * index)?;
    }
    rest.iter_mut().for_each(|byte| *byte = code_raw(coder, 8, (*byte).into()) as u8);
    Some(())
}
