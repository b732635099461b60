//! The value of `--range`.

use ctxcomp::parse_size;

/// `START[:LENGTH]`, where a negative start counts from the end.
#[derive(Clone, Copy)]
pub struct ByteRange {
    pub start: u64,
    pub from_end: bool,
    pub len: u64,
}

impl ByteRange {
    pub fn parse(text: &str) -> ctxcomp::Result<Self> {
        let (start, len) =
            text.split_once(':').map_or((text, None), |(start, len)| (start, Some(len)));
        let back = start.strip_prefix('-');
        Ok(Self {
            start: parse_size(back.unwrap_or(start))?,
            from_end: back.is_some(),
            len: len.map_or(Ok(u64::MAX), parse_size)?,
        })
    }
}
