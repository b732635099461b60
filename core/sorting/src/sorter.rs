//! The block sorters as coders of extents. Nothing is learned from one extent to the next.
//!
//! An extent is cut into **slices** of equal length, which are sorted apart, so that threads can share
//! them. Each has the length of its code, and that code.

use crate::error::Result;
use crate::extent_coder::{BoxedCoder, CoderInfo, ExtentCoder, Task};
use crate::layout::Layout;
use crate::memory::{append, try_box, try_collect};
use crate::plan;
use crate::section::DAMAGED;
use crate::stages::sort::{self, SuffixSorter};
use crate::workspace::{Backend, Workspace};
use alloc::vec::Vec;
use core::mem::swap;

/// The longest slice with each backend. They are set by the memory of `turbo` and of `fast`.
pub const TABLES_SLICE: usize = 6 << 20;
pub const MIXER_SLICE: usize = 3584 << 10;
/// With tables, an extent of this length has at least two slices.
const SHARED_LEN: usize = if cfg!(any(test, fuzzing)) { 48 << 10 } else { 3584 << 10 };
const LENGTH_BYTES: usize = size_of::<u32>();
/// For the list of slices and the padding of tables.
const BOOKKEEPING: usize = 16 << 10;

pub const CODERS: &[CoderInfo] = &[
    CoderInfo {
        name: "sort-tables",
        id: 1,
        takes: |layout| *layout == Layout::Bytes,
        memory: |_, len| memory(Backend::Tables, len),
        build: || Sorter::boxed(Backend::Tables),
    },
    CoderInfo {
        name: "sort-mixer",
        id: 2,
        takes: |layout| *layout == Layout::Bytes,
        memory: |_, len| memory(Backend::Mixer, len),
        build: || Sorter::boxed(Backend::Mixer),
    },
];

/// The length of every slice but the last.
fn slice_len(backend: Backend, len: usize) -> usize {
    len.div_ceil(match backend {
        Backend::Tables if len >= SHARED_LEN => len.div_ceil(TABLES_SLICE).next_multiple_of(2),
        Backend::Tables => 1,
        Backend::Mixer => len.div_ceil(MIXER_SLICE).max(1),
    })
}

fn memory(backend: Backend, len: usize) -> u64 {
    let slice = slice_len(backend, len);
    // The code of the later slices waits apart, and noise may grow by a sixteenth.
    let waiting = (len - slice) as u64 * 17 / 16;
    (Workspace::memory(backend, slice) + BOOKKEEPING) as u64 + waiting
}

/// The most memory that an extent of at most `len` bytes takes with tables. A shorter one may have
/// longer slices.
pub fn most_tables_memory(len: usize) -> u64 {
    let whole_pairs = len - len % (2 * TABLES_SLICE);
    let lens = [len, len.min(SHARED_LEN - 1), whole_pairs];
    lens.into_iter().map(|len| memory(Backend::Tables, len)).fold(0, u64::max)
}

pub struct Sorter {
    backend: Backend,
    sorters: &'static [SuffixSorter],
    /// The calling thread's.
    workspace: Option<Workspace>,
}

impl Sorter {
    pub fn new(backend: Backend, sorters: &'static [SuffixSorter]) -> Self {
        Self { backend, sorters, workspace: None }
    }

    fn boxed(backend: Backend) -> Result<BoxedCoder> {
        Ok(try_box(Self::new(backend, sort::SORTERS))?)
    }
}

/// A thread's workspace, which is made when it is first needed.
fn prepared(kept: &mut Option<Workspace>, backend: Backend, len: usize) -> Result<&mut Workspace> {
    let fitting = kept.take().filter(|workspace| workspace.capacity() >= len);
    Ok(kept.insert(fitting.map_or_else(|| Workspace::new(backend, len), Ok)?))
}

impl ExtentCoder for Sorter {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let (len, bytes, start) = (slice_len(self.backend, bytes.len()), &*bytes, code.len());
        let starts = (0..bytes.len()).step_by(len);
        let mut slices = try_collect(starts.map(|at| Ok((at, Vec::new(), false))))?;
        // The first slice is coded straight into place.
        swap(code, &mut slices[0].1);
        let done = task.threads.for_each_with(
            &mut slices,
            &mut self.workspace,
            task.interrupt,
            |(at, code, is_coded), kept, interrupt| {
                let (range, start) = (*at..bytes.len().min(*at + len), code.len());
                let plan = plan::survey(bytes, range.clone(), task.parts)?;
                append(code, &[0; LENGTH_BYTES], 0)?;
                *is_coded = prepared(kept, self.backend, len)?.encode(
                    &bytes[range],
                    &plan,
                    self.sorters,
                    code,
                    interrupt,
                )?;
                let own_len = (code.len() - start - LENGTH_BYTES) as u32;
                code[start..][..LENGTH_BYTES].copy_from_slice(&own_len.to_le_bytes());
                Ok(())
            },
        );
        swap(code, &mut slices[0].1);
        done?;
        for (_, own, is_coded) in slices {
            if !is_coded || code.len() - start + own.len() > bytes.len() {
                return Ok(false);
            }
            append(code, &own, 0)?;
        }
        Ok(true)
    }

    fn decode(&mut self, task: &Task<'_>, mut code: &[u8], bytes: &mut [u8]) -> Result<()> {
        let len = slice_len(self.backend, bytes.len());
        let mut slices = try_collect(bytes.chunks_mut(len).map(|bytes| {
            let (own_len, rest) = code.split_first_chunk::<LENGTH_BYTES>().ok_or(DAMAGED)?;
            let own;
            (own, code) =
                rest.split_at_checked(u32::from_le_bytes(*own_len) as usize).ok_or(DAMAGED)?;
            Ok((own, bytes))
        }))?;
        if !code.is_empty() {
            return Err(DAMAGED);
        }
        task.threads.for_each_with(
            &mut slices,
            &mut self.workspace,
            task.interrupt,
            |(code, bytes), kept, interrupt| {
                prepared(kept, self.backend, len)?.decode(code, bytes, interrupt)
            },
        )
    }
}
