//! The earlier version that a patch is made against.

use crate::error::Result;
use crate::frame::ReferenceId;
use crate::memory::resize;
use crate::storage::{PAGE, PageHashes, ReadAt};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;
use core::hash::Hasher;
use twox_hash::XxHash64;

/// An earlier version of the content. A frame that is compressed with it is a patch: it holds only
/// what is new, and needs the same reference to be decompressed. Clones are cheap.
///
/// ```
/// use ctxcomp::{Options, Reference};
///
/// let old: String = (0..2000).map(|line| format!("line {}\n", line * line)).collect();
/// let new = old.replace("line 49\n", "a new line\n");
/// let options = Options::new().reference(Reference::new(old));
/// let patch = ctxcomp::compress(new.as_bytes(), &options)?;
/// assert!(patch.len() < 100);
/// assert_eq!(ctxcomp::decompress(&patch, &options)?, new.as_bytes());
/// # Ok::<(), ctxcomp::Error>(())
/// ```
#[derive(Clone)]
pub struct Reference {
    id: ReferenceId,
    content: Arc<Content>,
}

enum Content {
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
    File(Box<dyn ReadAt>, PageHashes),
}

impl Reference {
    /// A reference in memory. It is hashed once, and not copied.
    pub fn new(content: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let bytes = content.as_ref();
        let id = ReferenceId { len: bytes.len() as u64, hash: XxHash64::oneshot(0, bytes) };
        Self { id, content: Arc::new(Content::Memory(Box::new(content))) }
    }

    /// A reference that stays in the first `len` bytes of a file. It is read through once now, and
    /// takes a thousandth of its length in memory.
    pub fn from_file(file: impl ReadAt + 'static, len: u64) -> Result<Self> {
        const STEP: usize = 64 * PAGE;
        let (mut hasher, mut pages) = (XxHash64::with_seed(0), PageHashes::default());
        let mut buffer = Vec::new();
        for offset in (0..len).step_by(STEP) {
            resize(&mut buffer, (len - offset).min(STEP as u64) as usize)?;
            file.read_at(offset, &mut buffer)?;
            hasher.write(&buffer);
            pages.extend(&buffer)?;
        }
        let id = ReferenceId { len, hash: hasher.finish() };
        Ok(Self { id, content: Arc::new(Content::File(Box::new(file), pages)) })
    }

    /// What a patch records of it.
    pub fn id(&self) -> ReferenceId {
        self.id
    }

    /// Fills `buffer` from a range that lies inside the reference.
    pub(crate) fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        match &*self.content {
            Content::Memory(bytes) => {
                buffer.copy_from_slice(&(**bytes).as_ref()[offset as usize..][..buffer.len()]);
                Ok(())
            }
            Content::File(file, pages) => {
                pages.read(offset, buffer, |offset, pages| file.read_at(offset, pages))
            }
        }
    }
}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reference({})", self.id)
    }
}
