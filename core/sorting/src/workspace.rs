//! The way of a slice through the stages, and the buffers that one thread needs for it.
//!
//! A slice's code is its plan, and then for each treatment in it the preparation and the sorted text.

use crate::error::{Error, Result};
use crate::interrupt::Interrupt;
use crate::memory::{Table, zeroed_box};
use crate::model::machine;
use crate::plan::{self, Stretch, Treatment};
use crate::section::{self, DAMAGED};
use crate::stages::pace::Pace;
use crate::stages::runs::Runs;
use crate::stages::sort::{self, Links, Starts, SuffixSorter};
use crate::vector::Path;
use crate::{preparation, tabled};
use alloc::vec::Vec;

/// The tables of the run mixer, and the bytes of a stretch on any target.
const MIXER_MEMORY: usize = 384 << 10;
const STRETCH_MEMORY: usize = 32;
const STARTS_ROOM: usize = 128;

/// What codes the sorted bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    Tables,
    Mixer,
}

impl Backend {
    /// The least share of repeats that is taken out. Fewer take longer to restore than to unsort, but
    /// still cost the mixer bytes.
    fn repeats_share(self, treatment: Treatment) -> usize {
        if self == Self::Tables && treatment != Treatment::Noise { 8 } else { 64 }
    }
}

pub struct Workspace {
    backend: Backend,
    text: Table<u8>,
    scratch: Table<u32>,
}

fn scratch_len(backend: Backend, len: usize) -> usize {
    preparation::scratch_len(len).max(match backend {
        Backend::Tables => sort::scratch_len(len).max(tabled::scratch_len(len)),
        Backend::Mixer => sort::lean_scratch_len(len),
    })
}

impl Workspace {
    /// For slices of at most `len` bytes.
    pub fn new(backend: Backend, len: usize) -> Result<Self> {
        Ok(Self {
            backend,
            text: Table::scattered(len)?,
            scratch: Table::scattered(scratch_len(backend, len))?,
        })
    }

    pub fn memory(backend: Backend, len: usize) -> usize {
        let tables = if backend == Backend::Tables { tabled::MEMORY } else { MIXER_MEMORY };
        let plan = 2 * STRETCH_MEMORY * plan::max_stretches(len);
        let scratch = scratch_len(backend, len);
        len + size_of::<u32>() * scratch + plan + tables.max(sort::own_memory(scratch))
    }

    pub fn capacity(&self) -> usize {
        self.text.len()
    }

    /// Appends the code of `bytes`. False if they could not be sorted.
    pub fn encode(
        &mut self,
        bytes: &[u8],
        plan: &[Stretch],
        sorters: &[SuffixSorter],
        code: &mut Vec<u8>,
        interrupt: &Interrupt,
    ) -> Result<bool> {
        plan::write(plan, code)?;
        for treatment in Treatment::ALL {
            let mut len = 0;
            for Stretch { range, machine, .. } in plan::stretches(plan, treatment) {
                let gathered = &mut self.text[len..][..range.len()];
                gathered.copy_from_slice(&bytes[range.clone()]);
                if let Some((isa, origin)) = *machine {
                    machine::to_absolute(isa, gathered, u64::from(origin) + range.start as u64);
                }
                len += range.len();
            }
            if len > 0 && !self.encode_text(len, treatment, sorters, code, interrupt)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn encode_text(
        &mut self,
        len: usize,
        treatment: Treatment,
        sorters: &[SuffixSorter],
        code: &mut Vec<u8>,
        interrupt: &Interrupt,
    ) -> Result<bool> {
        let (text, scratch) = (&mut self.text[..len], &mut *self.scratch);
        let room = scratch_len(self.backend, len);
        let share = self.backend.repeats_share(treatment);
        let len = preparation::shorten(text, treatment, share, scratch, code, interrupt)?;
        let text = &mut text[..len];
        if treatment == Treatment::Noise {
            return section::put(code, text).map(|()| true);
        }
        // The room must not depend on earlier slices, since it decides whether a text can be sorted.
        let room = &mut scratch[..room];
        if !sort::has_own_memory(room.len()) {
            return Err(Error::OUT_OF_MEMORY);
        }
        let Some(mut starts) = sort::forward(text, room, sorters) else { return Ok(false) };
        interrupt.check()?;
        section::encode(code, &mut [0; STARTS_ROOM], interrupt, |coder| starts.code(coder, len))?;
        if self.backend == Backend::Tables {
            return tabled::encode(text, scratch, code).map(|()| true);
        }
        let (tables, pace) = (&mut *zeroed_box()?, &mut Pace::default());
        section::encode(code, bytemuck::cast_slice_mut(scratch), interrupt, |coder| {
            Path::best().run(Runs { coder, pace, tables, sorted: text });
        })
    }

    /// Fills `bytes` from all of `code`.
    pub fn decode(
        &mut self,
        mut code: &[u8],
        bytes: &mut [u8],
        interrupt: &Interrupt,
    ) -> Result<()> {
        let (plan, backend) = (plan::read(&mut code, bytes.len())?, self.backend);
        let mut joined = &mut *bytes;
        for treatment in Treatment::ALL {
            let text = joined.split_off_mut(..plan::total(&plan, treatment)).ok_or(DAMAGED)?;
            if text.is_empty() {
                continue;
            }
            let spare = &mut self.text[..text.len()];
            let fill = |code: &mut &[u8], text: &mut [u8], scratch: &mut [u32]| match treatment {
                Treatment::Noise => {
                    let stored = section::take(code)?;
                    (stored.len() == text.len())
                        .then(|| text.copy_from_slice(stored))
                        .ok_or(DAMAGED)
                }
                _ => unsort(backend, code, text, scratch, interrupt),
            };
            preparation::restore(&mut code, [text, spare], &mut self.scratch, interrupt, fill)?;
        }
        self.scatter(&plan, bytes);
        if code.is_empty() { Ok(()) } else { Err(DAMAGED) }
    }

    /// Moves each stretch from among those of its treatment to its own place.
    fn scatter(&mut self, plan: &[Stretch], bytes: &mut [u8]) {
        if plan.len() > 1 {
            self.text[..bytes.len()].copy_from_slice(bytes);
            let mut start = 0;
            for Stretch { range, .. } in
                Treatment::ALL.into_iter().flat_map(|each| plan::stretches(plan, each))
            {
                bytes[range.clone()].copy_from_slice(&self.text[start..][..range.len()]);
                start += range.len();
            }
        }
        for Stretch { range, machine, .. } in plan {
            if let Some((isa, origin)) = *machine {
                machine::to_relative(
                    isa,
                    &mut bytes[range.clone()],
                    u64::from(origin) + range.start as u64,
                );
            }
        }
    }
}

/// Fills `text` from the start of `code`.
fn unsort(
    backend: Backend,
    code: &mut &[u8],
    text: &mut [u8],
    scratch: &mut [u32],
    interrupt: &Interrupt,
) -> Result<()> {
    let (mut starts, len) = (Starts::default(), text.len());
    section::decode(section::take(code)?, interrupt, |coder| {
        starts.code(coder, len);
        Some(())
    })?;
    if backend == Backend::Tables {
        let mut links = Links::new(&mut scratch[..len + Links::SLACK]);
        tabled::decode(code, text, &mut links)?;
        interrupt.check()?;
        return links.walk(&starts, text).ok_or(DAMAGED);
    }
    let (tables, pace) = (&mut *zeroed_box()?, &mut Pace::default());
    section::decode(section::take(code)?, interrupt, |coder| {
        Path::best().run(Runs { coder, pace, tables, sorted: text })
    })?;
    sort::inverse(text, &starts, scratch);
    Ok(())
}
