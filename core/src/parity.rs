//! Parity: recovery data from which damaged bytes of a stream are computed again.
//!
//! An encoder adds it when its spec says `parity=PERCENT`, and [`write()`] makes it for a stream that
//! exists. [`repair`] gives back the stream as it was written. [`scrub`](crate::scrub) tells whether
//! that is needed and possible, and [`recover`](crate::recover) mends what it can first.
//!
//! ```
//! use ctxcomp::{Options, compress, parity};
//! use std::io::{Cursor, Read};
//!
//! let options = Options::new().model("fast:parity=5".parse()?);
//! let original = compress(&b"one line of many\n".repeat(200), &options)?;
//! let (mut damaged, mut mended) = (original.clone(), Vec::new());
//! damaged[..20].fill(0);
//! parity::repair(Cursor::new(damaged), &options)?.read_to_end(&mut mended)?;
//! assert_eq!(mended, original);
//! # Ok::<(), std::io::Error>(())
//! ```

pub use crate::stream::mending::{Repaired, repair, write};
