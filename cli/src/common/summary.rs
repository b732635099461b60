//! What the headers of a compressed file say. No block is decoded.

use super::settings::model_name;
use crate::system::failure::Result;
use crate::system::input::{BUFFER_LEN, Input};
use ctxcomp::{Decoder, ErrorKind, FrameInfo, LayoutUse, Options, Status};
use std::cmp::Reverse;

/// A file of many different frames names no more models or dictionaries than this.
const MAX_NAMES: usize = 8;
/// Further layouts count as `other`.
const MAX_LAYOUTS: usize = 64;

#[derive(Default)]
pub struct Summary {
    pub frames: u64,
    pub compressed: u64,
    pub content: u64,
    pub segments: u64,
    /// The most that the model of any frame needs, and what a decoder may need beside it.
    pub memory: u64,
    pub buffers: u64,
    /// The highest of any frame.
    pub format: u8,
    pub window: u64,
    pub references: Vec<String>,
    pub models: Vec<String>,
    pub dictionaries: Vec<String>,
    pub layouts: Vec<LayoutUse>,
}

/// A decoder for one frame that reads only its headers.
pub fn header_walker() -> Decoder {
    let mut decoder = Decoder::new(&Options::new());
    decoder.skip(u64::MAX);
    decoder
}

pub fn summarize(input: &mut Input) -> Result<Summary> {
    let (mut buffer, mut summary) = (vec![0; BUFFER_LEN], Summary::default());
    let mut unread = input.next(&mut buffer)?;
    loop {
        let (mut walker, start) = (header_walker(), summary.compressed);
        let mut status = Status::NeedInput;
        while status != Status::End {
            let taken =
                if unread.is_empty() { walker.finish().map(|()| 0) } else { walker.push(unread) };
            let step = taken.and_then(|taken| Ok((taken, walker.pull(&mut [])?.1)));
            let (taken, next) = step.map_err(|cause| match cause.kind() {
                _ if start == 0 => input.failure(cause),
                ErrorKind::NotCtxcomp => input.failure("trailing junk after the last frame"),
                _ => input.failure(format!("in the frame that starts at byte {start}: {cause}")),
            })?;
            summary.compressed += taken as u64;
            (unread, status) = (&unread[taken..], next);
            if unread.is_empty() {
                unread = input.next(&mut buffer)?;
            }
        }
        if let Some(frame) = walker.frame_info() {
            summary.add(frame, &walker);
        }
        while let padding @ 1.. = unread.iter().take_while(|&&byte| byte == 0).count() {
            summary.compressed += padding as u64;
            unread = if padding < unread.len() {
                &unread[padding..]
            } else {
                input.next(&mut buffer)?
            };
        }
        if unread.is_empty() {
            return Ok(summary);
        }
    }
}

impl Summary {
    pub fn include(&mut self, other: &Self) {
        self.frames += other.frames;
        self.compressed += other.compressed;
        self.content += other.content;
        self.memory = self.memory.max(other.memory);
        other.models.iter().for_each(|name| remember(&mut self.models, name.clone()));
        other.dictionaries.iter().for_each(|name| remember(&mut self.dictionaries, name.clone()));
    }

    fn add(&mut self, frame: &FrameInfo, walker: &Decoder) {
        self.frames += 1;
        self.content += walker.position();
        self.segments += walker.segment_count();
        walker.layouts().iter().for_each(|found| self.count(found.clone()));
        self.buffers = self.buffers.max(frame.spec.block_size() as u64);
        self.memory = self.memory.max(frame.spec.memory_without_window());
        self.format = self.format.max(frame.version);
        self.window = self.window.max(frame.spec.window());
        remember(&mut self.models, model_name(&frame.spec));
        if let Some(id) = frame.reference {
            remember(&mut self.references, id.to_string());
        }
        if let Some(id) = frame.dictionary_id {
            remember(&mut self.dictionaries, format!("{id:08x}"));
        }
    }

    fn count(&mut self, mut found: LayoutUse) {
        let place = |found: &LayoutUse| {
            self.layouts
                .iter()
                .position(|known| (&known.layout, known.coder) == (&found.layout, found.coder))
        };
        if self.layouts.len() >= MAX_LAYOUTS && place(&found).is_none() {
            found.layout = "other".into();
        }
        match place(&found).map(|index| &mut self.layouts[index]) {
            Some(known) => {
                (known.len, known.code_len) =
                    (known.len + found.len, known.code_len + found.code_len)
            }
            None => self.layouts.push(found),
        }
    }
}

/// A line for each layout, the longest first. There is none if all is plain bytes.
pub fn describe(layouts: &[LayoutUse]) -> Vec<String> {
    let is_typed = layouts.iter().any(|found| found.layout != "bytes");
    let mut sorted: Vec<_> = layouts.iter().filter(|_| is_typed).collect();
    sorted.sort_by_key(|found| Reverse(found.len));
    let line = |LayoutUse { layout, coder, len, code_len, .. }: &LayoutUse| {
        format!("{layout}: {len} -> {code_len} bytes ({coder})")
    };
    sorted.into_iter().map(line).collect()
}

fn remember(names: &mut Vec<String>, name: String) {
    if names.len() <= MAX_NAMES && !names.contains(&name) {
        names.push(if names.len() < MAX_NAMES { name } else { "...".into() });
    }
}
