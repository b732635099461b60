//! What the tables of extents say of a stream, added up.

use super::block::Block;
use crate::error::Result;
use crate::frame::extents::{ExtentTable, Rest};
use crate::layout::Layout;
use crate::memory::push;
use crate::policy;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// Further layouts count as `other`.
const MAX_USES: usize = 64;

/// All the extents of a stream that have one layout and one coder.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayoutUse {
    /// Such as `JPEG`, `weights bf16x576` or `bytes`.
    pub layout: String,
    /// The coder's name. It is `model` for the frame's own model, `delta` for near copies, and `stored`
    /// for none.
    pub coder: &'static str,
    /// Their length, which is after unpacking and without copies.
    pub len: u64,
    /// What they take in the stream.
    pub code_len: u64,
}

#[derive(Default)]
pub(super) struct Layouts(Vec<LayoutUse>);

impl Layouts {
    pub fn uses(&self) -> &[LayoutUse] {
        &self.0
    }

    pub fn add(&mut self, block: &Block) -> Result<()> {
        let header = &block.place.header;
        let (len, code_len) = (header.text_len, header.code_len.unwrap_or(header.text_len));
        if let Some(delta) = header.delta {
            self.count(Layout::Bytes, "delta", (delta.whole_len - len, delta.len))?;
        }
        if header.extents.is_none() {
            let coder = if header.code_len.is_some() { "model" } else { "stored" };
            return self.count(Layout::Bytes, coder, (len, code_len));
        }
        // The headers can be walked even where a table is damaged or from a later release.
        let Ok(table) = ExtentTable::parse(&block.table, len, code_len) else { return Ok(()) };
        let name = |id| policy::coder(id).map_or("unknown", |coder| coder.name);
        for entry in &table.entries {
            self.count(entry.layout, name(entry.coder.id), (entry.range.len(), entry.code_len))?;
        }
        let coder = match table.rest {
            Rest::Modelled { .. } => "model",
            Rest::Stored => "stored",
            Rest::Coded(coder) => name(coder.id),
        };
        self.count(Layout::Bytes, coder, table.rest_lens(len, code_len))
    }

    fn count(&mut self, layout: Layout, coder: &'static str, lens: (usize, usize)) -> Result<()> {
        let (mut layout, len, code_len) = (layout.to_string(), lens.0 as u64, lens.1 as u64);
        let find = |uses: &[LayoutUse], layout: &str| {
            uses.iter().position(|known| known.layout == layout && known.coder == coder)
        };
        if self.0.len() >= MAX_USES && find(&self.0, &layout).is_none() {
            layout = "other".into();
        }
        match find(&self.0, &layout).map(|index| &mut self.0[index]) {
            Some(known) => {
                (known.len, known.code_len) = (known.len + len, known.code_len + code_len)
            }
            None if len > 0 => push(&mut self.0, LayoutUse { layout, coder, len, code_len })?,
            None => {}
        }
        Ok(())
    }
}
