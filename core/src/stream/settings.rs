//! What coding a frame takes: its header's spec, the dictionary and the reference, and memory.

use super::chain::resolve;
use crate::dictionary::Dictionary;
use crate::error::{Error, Result, error};
use crate::footprint::delta_memory;
use crate::frame::{BlockHeader, FrameInfo, Place, ReferenceId};
use crate::model::Spec;
use crate::options::Options;
use crate::reference::Reference;
use crate::repeats::{Bounds, FrameHistory, Past};
use crate::unpack::Repertoire;

#[derive(Clone)]
pub(super) struct Settings {
    pub spec: Spec,
    pub dictionary: Option<Dictionary>,
    pub reference: Option<Reference>,
    pub repertoire: &'static Repertoire,
}

impl Settings {
    pub fn for_encoding(options: &Options) -> Self {
        let (dictionary, reference) = (options.dictionary.clone(), options.reference.clone());
        let repertoire = Repertoire::of(options.spec().format_to_write(reference.is_some()));
        Self { spec: options.spec(), dictionary, reference, repertoire }
    }

    /// Lets a compressed reference stand for its content. Format 2 takes its bytes as they are.
    pub fn resolve_reference(&mut self, options: &Options) -> Result<()> {
        if let Some(reference) =
            self.reference.as_mut().filter(|_| self.spec.format_to_write(true) >= 3)
        {
            *reference = resolve(reference, options)?;
        }
        Ok(())
    }

    /// Fails unless the options have the dictionary and the reference that the frame names.
    pub fn for_decoding(info: &FrameInfo, options: &Options) -> Result<Self> {
        let dictionary = info.dictionary_id.map(|id| dictionary(id, options)).transpose()?;
        let reference = info.reference.map(|id| reference(id, options)).transpose()?;
        Ok(Self {
            spec: info.spec.clone(),
            dictionary,
            reference,
            repertoire: Repertoire::of(info.version),
        })
    }

    pub fn info(&self) -> FrameInfo {
        let dictionary_id = self.dictionary.as_ref().map(Dictionary::id);
        FrameInfo::new(self.spec.clone(), dictionary_id, self.reference.as_ref().map(Reference::id))
    }

    /// For a frame whose content starts at `position` in the stream's.
    pub fn past(&self, options: &Options, position: u64) -> Past {
        let (limit, overflow) = (options.memory_limit, options.overflow.clone());
        let history = FrameHistory::new(self.spec.window(), limit, overflow, position);
        Past { reference: self.reference.clone(), history }
    }

    pub fn bounds(&self, place: &Place) -> Bounds {
        let reference_len = self.reference.as_ref().map_or(0, |reference| reference.id().len);
        Bounds { reference_len, position: place.position, window: self.spec.window() }
    }

    /// An upper bound on the memory of one thread up to and including this block, without history and
    /// without the coders of extents.
    pub fn memory(&self, place: &Place) -> u64 {
        let header = &place.header;
        let is_alone = place.starts_segment && (header.last || header.is_long(&self.spec));
        let buffers = match is_alone {
            true => self.buffer_memory(header),
            false => self.spec.memory_without_window() - self.spec.model_memory(),
        };
        let delta = header.delta.map(|delta| delta_memory(self.spec.block_size(), delta.whole_len));
        let buffers = buffers + delta.unwrap_or(0);
        if is_alone && header.code_len.is_none() {
            return buffers;
        }
        let seen = if place.version < 3 { header.share() } else { header.modelled_len() };
        let horizon = place.horizon(self.spec.segment_size());
        self.model_memory(horizon, place.modelled + seen as u64) + self.priming_memory() + buffers
    }

    /// The buffers of a block that is alone in its segment.
    fn buffer_memory(&self, header: &BlockHeader) -> u64 {
        let len = header.content_len.max(header.share()).max(header.whole_len());
        // A long block is in memory as its code, its text and its literals, and no more often.
        let unpacking = self.spec.unpacking_memory(len.min(self.spec.block_size()));
        Spec::buffer_memory(len) + if header.recipe_len() > 0 { unpacking } else { 0 }
    }

    fn priming_memory(&self) -> u64 {
        self.dictionary.as_ref().map_or(0, |dictionary| dictionary.stream_memory(&self.spec))
    }

    /// What the frame's own model takes once it has `seen` so many bytes beside the dictionary.
    pub fn model_memory(&self, horizon: u64, seen: u64) -> u64 {
        let learned = self.dictionary.as_ref().map_or(0, |it| it.content().len() as u64);
        if seen == 0 { 0 } else { self.spec.model_memory_for(learned + horizon, learned + seen) }
    }

    /// What the model and the coders of extents may take together beside this block.
    pub fn coding_memory(&self, header: &BlockHeader) -> u64 {
        match header.is_long(&self.spec) {
            true => self.spec.memory_without_window().saturating_sub(self.buffer_memory(header)),
            false => self.spec.model_memory(),
        }
    }

    /// The most that one thread takes for any block that an encoder writes, without history.
    pub fn most_memory(&self) -> u64 {
        let (spec, segment) = (&self.spec, self.spec.segment_size());
        let unused = match spec.level() {
            None => spec.model_memory() - self.model_memory(segment, segment),
            Some(_) => 0,
        };
        let has_deltas = spec.level().is_some() && (spec.window() > 0 || self.reference.is_some());
        let delta = if has_deltas { delta_memory(spec.block_size(), spec.block_size()) } else { 0 };
        spec.memory_without_window() - unused + self.priming_memory() + delta
    }

    /// The memory for this block, if it is within the limit.
    pub fn memory_within(&self, place: &Place, limit: u64) -> Result<u64> {
        match self.memory(place) {
            needed if needed > limit => Err(Error::memory_limit(&self.spec, needed, limit)),
            needed => Ok(needed),
        }
    }
}

fn dictionary(id: u32, options: &Options) -> Result<Dictionary> {
    match &options.dictionary {
        Some(dictionary) if dictionary.id() == id => Ok(dictionary.clone()),
        Some(other) => Err(error!(
            Dictionary,
            "wrong dictionary: the stream needs {id:08x}, and {:08x} was given",
            other.id()
        )),
        None => {
            Err(error!(Dictionary, "missing dictionary: the stream needs the one with id {id:08x}"))
        }
    }
}

fn reference(id: ReferenceId, options: &Options) -> Result<Reference> {
    let Some(given) = &options.reference else {
        return Err(error!(Reference, "missing reference: the stream is a patch for {id}"));
    };
    match if given.id() == id { given.clone() } else { resolve(given, options)? } {
        reference if reference.id() == id => Ok(reference),
        other => Err(given.blame(error!(
            Reference,
            "wrong reference: the stream is a patch for {id}, and the one given has {}",
            other.id()
        ))),
    }
}
