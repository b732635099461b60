//! The numbered levels that users know from zlib, xz and zstd.

use crate::error::{Result, error};
use crate::model::Spec;

impl Spec {
    /// The highest level, which is zstd's.
    pub const MAX_LEVEL: u32 = 22;

    /// The model of a level: 0 is `turbo`, 1 to 3 are `fast`, 4 to 6 are `balanced`, and 7 to
    /// [`MAX_LEVEL`](Self::MAX_LEVEL) are `max`.
    ///
    /// ```
    /// assert_eq!(ctxcomp::Spec::of_level(9)?.to_string(), "max");
    /// assert!(ctxcomp::Spec::of_level(23).is_err());
    /// # Ok::<(), ctxcomp::Error>(())
    /// ```
    pub fn of_level(level: u32) -> Result<Self> {
        Self::parse(match level {
            0 => "turbo",
            1..=3 => "fast",
            4..=6 => "balanced",
            7..=Self::MAX_LEVEL => "max",
            _ => {
                let most = Self::MAX_LEVEL;
                return Err(error!(BadOption, "the levels are 0 to {most}, not {level}"));
            }
        })
    }
}
