//! The layouts that the encoder finds in a text, and what each takes.
//!
//! A score is that of the model alone. Pictures, sound and numbers go to other coders, so the text is
//! also compressed, and the frame's tables of extents are read.

use crate::common::summary::header_walker;
use ctxcomp::{Decoder, Encoder, LayoutUse, Options, Result};

pub struct LayoutFinder {
    encoder: Encoder,
    walker: Decoder,
    frame: Vec<u8>,
}

impl LayoutFinder {
    /// `None` for a model that takes all content as plain bytes.
    pub fn new(options: &Options) -> Option<Self> {
        let has_layouts = options.spec().model().keys().iter().any(|key| key.name() == "layout");
        has_layouts.then(|| Self {
            encoder: Encoder::new(options),
            walker: header_walker(),
            frame: Vec::new(),
        })
    }

    pub fn push(&mut self, content: &[u8]) -> Result<()> {
        self.encoder.push_all(content, &mut self.frame)?;
        self.walk()
    }

    pub fn finish(mut self) -> Result<Vec<LayoutUse>> {
        self.encoder.finish()?;
        self.encoder.pull_all(&mut self.frame)?;
        self.walk().map(|()| self.walker.layouts().into())
    }

    fn walk(&mut self) -> Result<()> {
        let mut unread = &self.frame[..];
        while !unread.is_empty() {
            unread = &unread[self.walker.push(unread)?..];
            // Only parity follows the frame.
            if self.walker.pull(&mut [])?.1 == ctxcomp::Status::End {
                break;
            }
        }
        self.frame.clear();
        Ok(())
    }
}
