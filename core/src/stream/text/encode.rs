//! Makes a block's code from its text: gives extents to their coders as far as memory allows, and
//! then codes the rest.

use super::{Context, TextCoder, gaps};
use crate::coder::RangeEncoder;
use crate::error::Result;
use crate::extent_coder::{CoderInfo, Task};
use crate::frame::ExtentsHeader;
use crate::frame::extents::{CoderUse, ExtentTable, MAX_ENTRY_LEN, Rest, TableEntry};
use crate::layout::{Extent, Layout};
use crate::memory::{append, push, resize};
use crate::model::Level;
use crate::policy::{self, Choice, RestOfText};
use crate::stream::block::Block;
use crate::survey::Finding;
use alloc::vec::Vec;
use core::mem;

/// The model gives way to a coder only for an extent that is this long, or that is long beside what
/// the model has learned.
const WORTH_A_RESTART: usize = 256 << 10;
const LEARNED_PER_BYTE: u64 = 4;

impl TextCoder {
    /// Codes the block's text. Afterwards the text is there only if it is to be stored.
    pub fn encode(&mut self, block: &mut Block, context: Context<'_>) -> Result<()> {
        let (mut text, findings) = (mem::take(&mut block.text), mem::take(&mut block.findings));
        let header = &mut block.place.header;
        (header.text_len, header.extents, header.code_len) = (text.len(), None, None);
        (block.code, block.table, block.is_independent) = (Vec::new(), Vec::new(), true);
        if text.is_empty() {
            return Ok(());
        }
        block.code.try_reserve_exact(text.len())?;
        let mut table =
            ExtentTable { entries: Vec::new(), rest: Rest::Modelled { is_alone: false } };
        let (mut coded, mut parts) = (None, Vec::new());
        if let Some(level) = context.settings.spec.level() {
            parts = self.encode_extents(block, &mut text, &findings, &mut table, level, context)?;
            let taken = table.entries.iter().map(|entry| entry.range.clone());
            let mut rest_len = 0;
            for gap in gaps(taken, text.len()) {
                if gap.start > rest_len {
                    text.copy_within(gap.clone(), rest_len);
                }
                rest_len += gap.len();
            }
            text.truncate(rest_len);
            coded = self.encode_rest(block, &mut text, &parts, level, context)?;
            table.rest =
                coded.unwrap_or_else(|| self.make_room_for_model(block, text.len(), context));
        }
        let is_plain = table.entries.is_empty() && table.rest == Rest::Modelled { is_alone: false };
        let is_modelled = matches!(table.rest, Rest::Modelled { .. });
        if !is_plain {
            table.write(&mut block.table)?;
            let modelled_len = if is_modelled { text.len() } else { 0 };
            block.place.header.extents =
                Some(ExtentsHeader { len: block.table.len(), modelled_len });
        }
        let is_coded = match is_modelled {
            true => self.encode_modelled(block, &mut text, &parts, context)?,
            false => matches!(coded, Some(Rest::Coded(_))),
        };
        if is_plain && !is_coded {
            (block.text, block.code) = (text, Vec::new());
            return Ok(());
        } else if !is_coded {
            append(&mut block.code, &text, 0)?;
        }
        block.place.header.code_len = Some(block.code.len());
        Ok(())
    }

    /// Forgets what the latest text has taught, which a decoder will never see.
    pub fn take_back(&mut self, block: &mut Block) {
        self.restart_model();
        self.coders.give_up_others(None);
        block.place.header.restarts = true;
    }

    /// Fills the table, and returns what is known of the rest, as ranges of it.
    fn encode_extents(
        &mut self,
        block: &mut Block,
        text: &mut [u8],
        findings: &[Finding],
        table: &mut ExtentTable,
        level: Level,
        context: Context<'_>,
    ) -> Result<Vec<Extent>> {
        let (mut parts, mut taken) = (Vec::new(), 0);
        for finding in findings {
            let (Extent { range, offset, .. }, spare) =
                (&finding.extent, self.spare(block, context));
            let (bytes, coders) = (&mut text[range.clone()], &mut self.coders);
            let make_room = |memory| {
                if memory <= spare && coders.memory_in_use() + memory > spare {
                    coders.give_up_others(None);
                }
                memory <= spare
            };
            let model = (&context.settings.spec, level, context.settings.dictionary.as_ref());
            if let Some(Choice { coder, layout }) =
                self.chooser.choose(model, finding, bytes, make_room, context.interrupt)?
            {
                let (phase, start) = (offset % layout.period(), block.code.len());
                let task = context.task(layout, phase, false);
                if let Some(coder) =
                    self.encode_with(coder, task, *offset, bytes, block, context)?
                {
                    let (range, code_len) = (range.clone(), block.code.len() - start);
                    taken += range.len();
                    push(&mut table.entries, TableEntry { range, layout, phase, coder, code_len })?;
                    continue;
                }
            }
            let range = range.start - taken..range.end - taken;
            push(&mut parts, Extent { range, ..finding.extent })?;
        }
        Ok(parts)
    }

    /// `None` leaves the rest to the frame's own model.
    fn encode_rest(
        &mut self,
        block: &mut Block,
        rest: &mut [u8],
        parts: &[Extent],
        level: Level,
        context: Context<'_>,
    ) -> Result<Option<Rest>> {
        let is_primed =
            context.settings.dictionary.is_some() || block.place.header.primer_len() > 0;
        let offered = RestOfText {
            bytes: rest,
            is_primed,
            is_flushed: block.is_flushed,
            suits_sorting: block.suits_sorting,
        };
        let Some(coder) = policy::coder_for_rest(level, &offered) else {
            return Ok(rest.is_empty().then_some(Rest::Stored));
        };
        let task = Task { parts, ..context.task(Layout::Bytes, 0, false) };
        let coded = self.encode_with(coder, task, 0, rest, block, context)?;
        Ok(Some(coded.map_or(Rest::Stored, Rest::Coded)))
    }

    /// Appends the code of `bytes`, which lie `offset` bytes into their item. `None` if the coder has
    /// no room, or gains too little.
    fn encode_with(
        &mut self,
        info: &'static CoderInfo,
        task: Task<'_>,
        offset: u64,
        bytes: &mut [u8],
        block: &mut Block,
        context: Context<'_>,
    ) -> Result<Option<CoderUse>> {
        let memory = (info.memory)(&task.layout, bytes.len());
        let [own, others] = self.coders.memory_with(info.id, memory);
        if own > self.spare(block, context) {
            let is_worth_it = bytes.len() >= WORTH_A_RESTART
                || bytes.len() as u64 * LEARNED_PER_BYTE >= self.modelled
                || task.layout == Layout::Bytes;
            if !is_worth_it || own > context.settings.coding_memory(&block.place.header) {
                return Ok(None);
            }
            self.restart_model();
            block.place.header.restarts = true;
        }
        let is_alone = own + others > self.spare(block, context);
        if is_alone {
            self.coders.give_up_others(Some(info.id));
        }
        let (live, start) = (self.coders.entry(info, memory)?, block.code.len());
        let is_fresh = live.coder.is_none();
        let continues = !is_fresh && live.reached == Some((task.layout, offset));
        let mut coder = live.coder.take().map_or_else(info.build, Ok)?;
        let is_coded = coder.encode(&Task { continues, ..task }, bytes, &mut block.code)?;
        if !is_coded || block.code.len() - start + MAX_ENTRY_LEN > bytes.len() {
            block.code.truncate(start);
            return Ok(None);
        }
        (live.coder, live.reached) =
            (Some(coder), Some((task.layout, offset + bytes.len() as u64)));
        if is_alone {
            self.coders.drop_others(Some(info.id));
        }
        block.is_independent &= is_fresh;
        Ok(Some(CoderUse { id: info.id, continues, is_fresh, is_alone }))
    }

    /// The memory that the model leaves to coders.
    fn spare(&self, block: &Block, context: Context<'_>) -> u64 {
        let settings = context.settings;
        let model = settings.model_memory(settings.spec.segment_size(), self.modelled);
        settings.coding_memory(&block.place.header).saturating_sub(model)
    }

    /// Drops the coders if the model needs their memory to see `len` more bytes. Beside a long block
    /// it may have no room at all.
    fn make_room_for_model(&mut self, block: &Block, len: usize, context: Context<'_>) -> Rest {
        let (settings, mut place) = (context.settings, self.place(block));
        place.header.extents = Some(ExtentsHeader { len: 0, modelled_len: len });
        let (seen, spec) = (place.header.modelled_len(), &settings.spec);
        let model =
            settings.model_memory(place.horizon(spec.segment_size()), self.modelled + seen as u64);
        let budget = settings.coding_memory(&place.header);
        if place.header.is_long(spec) && (seen > spec.block_size() || model > budget) {
            return Rest::Stored;
        }
        let is_alone = self.coders.memory() > budget.saturating_sub(model);
        if is_alone {
            self.coders.drop_others(None);
        }
        Rest::Modelled { is_alone }
    }

    /// Appends the code of `bytes`, unless it is no shorter than they are. The model learns them
    /// either way.
    fn encode_modelled(
        &mut self,
        block: &mut Block,
        bytes: &mut [u8],
        parts: &[Extent],
        context: Context<'_>,
    ) -> Result<bool> {
        let (is_fresh, start) = (self.model.is_none(), block.code.len());
        let model = self.model_for(block, context)?;
        model.reserve(bytes.len())?;
        resize(&mut block.code, start + bytes.len() - 1)?;
        let mut coder = RangeEncoder::new(&mut block.code[start..], context.interrupt);
        let used_parts = model.encode_parts(&mut coder, bytes, parts);
        let len = coder.finish()?;
        if used_parts && len.is_none() {
            // A decoder learns stored bytes without knowing their parts.
            self.restart_model();
            block.place.header.restarts = true;
            self.model_for(block, context)?.learn(bytes, context.interrupt)?;
        }
        block.code.truncate(start + len.unwrap_or(0));
        block.is_independent &= is_fresh || len.is_none();
        Ok(len.is_some())
    }
}
