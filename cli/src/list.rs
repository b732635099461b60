//! `-l`: what the headers of a compressed file say. No block is decoded.

use crate::arguments::Arguments;
use crate::failure::{Result, for_each_input};
use crate::input::Input;
use crate::output::print;
use crate::text::{quotient, rounded_size};
use crate::transfer::BUFFER_LEN;
use ctxcomp::{Decoder, ErrorKind, FrameInfo, Options, Status};

/// A file of many different frames names no more models or dictionaries than this.
const MAX_NAMES: usize = 8;

#[derive(Default)]
struct Summary {
    frames: u64,
    compressed: u64,
    content: u64,
    memory: u64,
    models: Vec<String>,
    dictionaries: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let titles =
        ["Frames", "Compressed", "Original", "Ratio", "Memory", "Dictionary", "Model", "File"];
    let mut heading = row(titles.map(String::from));
    for_each_input(arguments, |path| {
        let mut input = Input::open(path)?;
        if input.is_terminal() {
            return Err(input.failure("is a terminal; name a file to list"));
        }
        let summary = summarize(&mut input)?;
        let names = |names: &[String]| if names.is_empty() { "-".into() } else { names.join(" ") };
        print(&std::mem::take(&mut heading))?;
        print(&row([
            summary.frames.to_string(),
            summary.compressed.to_string(),
            summary.content.to_string(),
            quotient(summary.content, summary.compressed),
            rounded_size(summary.memory),
            names(&summary.dictionaries),
            names(&summary.models),
            input.name,
        ]))
    })
}

fn row(
    [frames, compressed, content, ratio, memory, dictionary, model, file]: [String; 8],
) -> String {
    format!(
        "{frames:>6} {compressed:>12} {content:>12} {ratio:>8} {memory:>9}  {dictionary:<10}  \
         {model:<10}  {file}\n"
    )
}

/// A decoder for one frame that reads only its headers.
pub fn header_walker() -> Decoder {
    let mut decoder = Decoder::new(&Options::new());
    decoder.skip(u64::MAX);
    decoder
}

/// The length of what `input` decompresses to, if its headers are sound.
pub fn content_size(input: &mut Input) -> Option<u64> {
    summarize(input).ok().map(|summary| summary.content)
}

fn summarize(input: &mut Input) -> Result<Summary> {
    let (mut buffer, mut summary) = (vec![0; BUFFER_LEN], Summary::default());
    let mut unread = input.read(&mut buffer)?;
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
                unread = input.read(&mut buffer)?;
            }
        }
        if let Some(frame) = walker.frame_info() {
            summary.add(frame, walker.position());
        }
        if unread.is_empty() {
            return Ok(summary);
        }
    }
}

impl Summary {
    fn add(&mut self, frame: &FrameInfo, content: u64) {
        self.frames += 1;
        self.content += content;
        self.memory = self.memory.max(frame.spec.memory());
        remember(&mut self.models, frame.spec.to_string());
        if let Some(id) = frame.dictionary_id {
            remember(&mut self.dictionaries, format!("{id:08x}"));
        }
    }
}

fn remember(names: &mut Vec<String>, name: String) {
    if names.len() <= MAX_NAMES && !names.contains(&name) {
        names.push(if names.len() < MAX_NAMES { name } else { "...".into() });
    }
}
