//! The earlier version that a patch is made against.

use crate::error::{Error, Result};
use crate::frame::ReferenceId;
use crate::memo::Memo;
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
///
/// A compressed file stands for its content, which is decoded when it is first needed. Clones share
/// that content, and the indexes that encoders build, so one reference serves many patches.
#[derive(Clone)]
pub struct Reference {
    latest: Link,
    /// What `latest` is a patch against, the oldest first.
    earlier: Vec<Link>,
    memo: Arc<Memo>,
}

/// One file or buffer of a chain.
#[derive(Clone)]
struct Link {
    id: ReferenceId,
    bytes: Arc<LinkBytes>,
    name: Option<Arc<str>>,
}

enum LinkBytes {
    Memory(Box<dyn AsRef<[u8]> + Send + Sync>),
    File(Box<dyn ReadAt>, PageHashes),
    /// What a compressed file stands for.
    Decoded(Box<dyn ReadAt>),
}

impl Reference {
    /// A reference in memory. It is hashed once, and not copied.
    pub fn new(content: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        let bytes = content.as_ref();
        let id = ReferenceId { len: bytes.len() as u64, hash: XxHash64::oneshot(0, bytes) };
        Self::of(Link { id, bytes: Arc::new(LinkBytes::Memory(Box::new(content))), name: None })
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
        let (id, bytes) =
            (ReferenceId { len, hash: hasher.finish() }, LinkBytes::File(Box::new(file), pages));
        Ok(Self::of(Link { id, bytes: Arc::new(bytes), name: None }))
    }

    fn of(latest: Link) -> Self {
        Self { latest, earlier: Vec::new(), memo: Arc::default() }
    }

    /// The version that `patch` makes of this one. Any number of patches can follow each other.
    ///
    /// ```
    /// use ctxcomp::{Options, Reference, compress, decompress};
    ///
    /// let [monday, tuesday, wednesday] = [1000, 1010, 1020].map(|len| "a line\n".repeat(len));
    /// let first = Reference::new(compress(monday.as_bytes(), &Options::new())?);
    /// let second = compress(tuesday.as_bytes(), &Options::new().reference(first.clone()))?;
    /// let options = Options::new().reference(first.then(Reference::new(second)));
    /// let third = compress(wednesday.as_bytes(), &options)?;
    /// assert_eq!(decompress(&third, &options)?, wednesday.as_bytes());
    /// # Ok::<(), ctxcomp::Error>(())
    /// ```
    #[must_use]
    pub fn then(self, patch: Self) -> Self {
        let earlier = self.earlier.into_iter().chain([self.latest]).chain(patch.earlier).collect();
        Self { earlier, ..Self::of(patch.latest) }
    }

    /// Gives it a name, with which the message of each error that it causes then starts.
    #[must_use]
    pub fn named(self, name: &str) -> Self {
        Self { earlier: self.earlier, ..Self::of(Link { name: Some(name.into()), ..self.latest }) }
    }

    /// What a patch records of it, unless it is a compressed file: then that is its content's id.
    pub fn id(&self) -> ReferenceId {
        self.latest.id
    }

    /// What has been made of it.
    pub(crate) fn memo(&self) -> &Memo {
        &self.memo
    }

    /// Each file of the chain by itself, the oldest first.
    pub(crate) fn links(&self) -> impl Iterator<Item = Self> {
        self.earlier.iter().chain([&self.latest]).cloned().map(Self::of)
    }

    /// One with the same name, for the content that this one decodes to.
    pub(crate) fn decoded(&self, content: impl ReadAt + 'static, id: ReferenceId) -> Self {
        let bytes = Arc::new(LinkBytes::Decoded(Box::new(content)));
        Self::of(Link { id, bytes, name: self.latest.name.clone() })
    }

    /// Puts its name on an error that it has caused.
    pub(crate) fn blame(&self, error: Error) -> Error {
        match &self.latest.name {
            Some(name) => error.of_reference(name),
            None => error,
        }
    }

    /// Fills as much of `buffer` as there is from `offset` on, and returns how much that was.
    pub(crate) fn fetch(&self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        let (len, offset) = (self.id().len, offset.min(self.id().len));
        let len = (len - offset).min(buffer.len() as u64) as usize;
        self.read(offset, &mut buffer[..len]).map(|()| len)
    }

    /// Fills `buffer` from a range that lies inside the reference.
    pub(crate) fn read(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let result = match &*self.latest.bytes {
            LinkBytes::Memory(bytes) => {
                buffer.copy_from_slice(&(**bytes).as_ref()[offset as usize..][..buffer.len()]);
                Ok(())
            }
            LinkBytes::File(file, pages) => {
                pages.read(offset, buffer, |offset, pages| file.read_at(offset, pages))
            }
            LinkBytes::Decoded(content) => content.read_at(offset, buffer),
        };
        result.map_err(|cause| self.blame(cause))
    }
}

impl fmt::Debug for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Reference({})", self.id())
    }
}
