//! Makes a block's text from its code.

use super::{Context, TextCoder, gaps};
use crate::coder::RangeDecoder;
use crate::error::{Error, ErrorKind, Result};
use crate::extent_coder::Task;
use crate::frame::Place;
use crate::frame::extents::{CoderUse, ExtentTable, MIN_EXTENT, Rest};
use crate::layout::Layout;
use crate::policy;
use crate::stream::block::Block;
use alloc::vec::Vec;
use core::mem;

const MISMATCH: Error =
    Error::constant(ErrorKind::Corrupt, "its table of extents does not match its header");

/// The system hands out many zeros lazily, so the threads that fill them also take the page faults.
fn zeros(len: usize) -> Result<Vec<u8>> {
    bytemuck::try_zeroed_vec(len).map_err(|()| Error::OUT_OF_MEMORY)
}

impl TextCoder {
    pub fn decode(&mut self, block: &mut Block, context: Context<'_>) -> Result<()> {
        let header = block.place.header;
        if header.restarts {
            self.restart_model();
        }
        if header.code_len.is_none() {
            if !block.text.is_empty() && !block.place.ends_segment {
                // The encoder's model saw this text too, on finding that it did not shrink.
                self.model_for(block, context)?.learn(&mut block.text, context.interrupt)?;
            }
            return Ok(());
        }
        block.text = Vec::new();
        let (code, mut text) = (mem::take(&mut block.code), zeros(header.text_len)?);
        match header.extents {
            None => self.decode_modelled(block, &code, &mut text, context)?,
            Some(_) => self.decode_extents(block, &code, &mut text, context)?,
        }
        block.text = text;
        Ok(())
    }

    fn decode_extents(
        &mut self,
        block: &Block,
        mut code: &[u8],
        text: &mut [u8],
        context: Context<'_>,
    ) -> Result<()> {
        let table = ExtentTable::parse(&block.table, text.len(), code.len())?;
        let (rest_len, _) = table.rest_lens(text.len(), code.len());
        for entry in &table.entries {
            let task = context.task(entry.layout, entry.phase, entry.coder.continues);
            let code = code.split_off(..entry.code_len).ok_or(MISMATCH)?;
            self.decode_with(
                entry.coder,
                &task,
                code,
                &mut text[entry.range.clone()],
                block,
                context,
            )?;
        }
        if table.entries.is_empty() {
            return self.decode_rest(block, table.rest, code, text, context);
        }
        let mut rest = zeros(rest_len)?;
        self.decode_rest(block, table.rest, code, &mut rest, context)?;
        let mut rest = &rest[..];
        for gap in gaps(table.entries.iter().map(|entry| entry.range.clone()), text.len()) {
            text[gap.clone()].copy_from_slice(rest.split_off(..gap.len()).ok_or(MISMATCH)?);
        }
        Ok(())
    }

    fn decode_rest(
        &mut self,
        block: &Block,
        how: Rest,
        code: &[u8],
        rest: &mut [u8],
        context: Context<'_>,
    ) -> Result<()> {
        let modelled = block.place.header.extents.map_or(0, |extents| extents.modelled_len);
        match how {
            Rest::Modelled { is_alone } if modelled == rest.len() && modelled > 0 => {
                if is_alone {
                    self.coders.drop_others(None);
                }
                self.check_memory(self.place(block), self.coders.memory(), context)?;
                if code.len() == rest.len() {
                    rest.copy_from_slice(code);
                    return self.model_for(block, context)?.learn(rest, context.interrupt);
                }
                self.decode_modelled(block, code, rest, context)
            }
            Rest::Stored if modelled == 0 && code.len() == rest.len() => {
                rest.copy_from_slice(code);
                Ok(())
            }
            Rest::Coded(coder) if modelled == 0 && rest.len() >= MIN_EXTENT => {
                let task = context.task(Layout::Bytes, 0, coder.continues);
                self.decode_with(coder, &task, code, rest, block, context)
            }
            _ => Err(MISMATCH),
        }
    }

    fn decode_modelled(
        &mut self,
        block: &Block,
        code: &[u8],
        bytes: &mut [u8],
        context: Context<'_>,
    ) -> Result<()> {
        let model = self.model_for(block, context)?;
        model.reserve(bytes.len())?;
        let mut coder = RangeDecoder::new(code, context.interrupt);
        model.decode(&mut coder, bytes);
        coder.finish()
    }

    fn decode_with(
        &mut self,
        coder: CoderUse,
        task: &Task<'_>,
        code: &[u8],
        bytes: &mut [u8],
        block: &Block,
        context: Context<'_>,
    ) -> Result<()> {
        let info = policy::coder(coder.id)?;
        if !(info.takes)(&task.layout) {
            const CAUSE: &str =
                "unsupported block: a coder is given a layout that it does not know";
            return Err(Error::new(ErrorKind::Unsupported, CAUSE));
        }
        if coder.is_alone {
            self.coders.drop_others(Some(info.id));
        }
        let memory = (info.memory)(&task.layout, bytes.len());
        // The model grows only after the extents.
        let mut place = self.place(block);
        place.header.extents.iter_mut().for_each(|extents| extents.modelled_len = 0);
        self.check_memory(place, self.coders.memory_with(info.id, memory).iter().sum(), context)?;
        let live = self.coders.entry(info, memory)?;
        let kept = live.coder.take().filter(|_| !coder.is_fresh);
        let mut decoder = kept.map_or_else(info.build, Ok)?;
        decoder.decode(task, code, bytes)?;
        live.coder = Some(decoder);
        Ok(())
    }

    /// A block's header does not tell what its coders need, so they are held to the limit here.
    fn check_memory(&self, place: Place, coders: u64, context: Context<'_>) -> Result<()> {
        match context.settings.memory(&place) + coders {
            needed if needed > context.memory_limit => {
                Err(Error::memory_limit(&context.settings.spec, needed, context.memory_limit))
            }
            _ => Ok(()),
        }
    }
}
