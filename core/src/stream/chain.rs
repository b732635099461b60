//! Decodes a reference that is a compressed file, or a chain of patches, to the version it stands for.

use super::{Decoder, Status};
use crate::error::{ErrorKind, Result, error};
use crate::frame::{MAGIC, ReferenceId};
use crate::memory::resize;
use crate::options::Options;
use crate::progress::Progress;
use crate::reference::Reference;
use crate::repeats::FrameHistory;
use crate::size::format_size;
use crate::storage::{Overflow, ReadAt};
use alloc::vec::Vec;
use core::hash::Hasher;
use twox_hash::XxHash64;

const STEP: usize = 256 << 10;
/// A window that no content fills.
const ENDLESS: u64 = 1 << 60;
/// With a temporary file for the rest, a version takes one part in so many of the memory limit.
const MEMORY_SHARE: u64 = 4;

/// The content of a compressed reference, or `None` if its bytes stand for themselves.
struct Resolution(Option<Reference>);

impl ReadAt for FrameHistory {
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.read(offset, buffer)
    }
}

/// The version that a reference stands for. It is decoded once, under the limits of `options`.
pub(super) fn resolve(reference: &Reference, options: &Options) -> Result<Reference> {
    let make = || match is_compressed(reference)? {
        true => decode_chain(reference, options).map(Resolution),
        false => Ok(Resolution(None)),
    };
    let resolution = reference.memo().get(&options.interrupt, make)?;
    Ok(resolution.0.as_ref().unwrap_or(reference).clone())
}

fn is_compressed(reference: &Reference) -> Result<bool> {
    let mut start = [0; MAGIC.len()];
    if reference.id().len > start.len() as u64 {
        reference.read(0, &mut start)?;
    }
    Ok(start == MAGIC)
}

/// No more than two versions are held at a time.
fn decode_chain(reference: &Reference, options: &Options) -> Result<Option<Reference>> {
    let mut options = Options {
        reference: None,
        overflow: Overflow { read_back: None, ..options.overflow.clone() },
        progress: Progress::default(),
        max_output: u64::MAX,
        ..options.clone()
    };
    let mut content = None;
    for link in reference.links() {
        content = match is_compressed(&link)?.then(|| decode(&link, &options)).transpose() {
            // A dictionary starts like a frame, and so may an archive that holds one.
            Err(cause) if cause.kind() == ErrorKind::NotCtxcomp => None,
            result => result.map_err(|cause| link.blame(cause))?,
        };
        // A patch of format 2 names the link's own bytes, so the next link is offered both.
        link.memo().get(&options.interrupt, || Ok(Resolution(content.clone())))?;
        options.reference = Some(link);
    }
    Ok(content)
}

fn decode(link: &Reference, options: &Options) -> Result<Reference> {
    let (limit, overflow) = (options.memory_limit, options.overflow.clone());
    let share = if overflow.is_possible() { limit / MEMORY_SHARE } else { limit };
    let mut content = FrameHistory::new(ENDLESS, share, overflow, 0);
    let (mut decoder, mut hasher) = (Decoder::concatenated(options), XxHash64::with_seed(0));
    let (mut input, mut output) = (Vec::new(), Vec::new());
    let (mut offset, mut pushed) = (0, 0);
    resize(&mut output, STEP)?;
    loop {
        let (len, status) = decoder.pull(&mut output)?;
        hasher.write(&output[..len]);
        content.append(&output[..len]).map_err(|cause| match cause.kind() {
            ErrorKind::MemoryLimit => {
                let limit = format_size(limit);
                error!(MemoryLimit, "the reference's content is over the memory limit of {limit}")
            }
            _ => cause,
        })?;
        match status {
            Status::More => {}
            Status::NeedInput if pushed < input.len() => {
                pushed += decoder.push(&input[pushed..])?
            }
            Status::NeedInput if offset == link.id().len => decoder.finish()?,
            Status::NeedInput => {
                resize(&mut input, (link.id().len - offset).min(STEP as u64) as usize)?;
                link.read(offset, &mut input)?;
                (offset, pushed) = (offset + input.len() as u64, 0);
            }
            Status::End => break,
        }
    }
    let id = ReferenceId { len: content.len(), hash: hasher.finish() };
    Ok(link.decoded(content, id))
}
