//! What coding a frame takes: its header's spec, the dictionary and the reference, and memory.

use crate::dictionary::Dictionary;
use crate::error::{Error, Result, error};
use crate::frame::{FrameInfo, Place, ReferenceId};
use crate::model::Spec;
use crate::options::Options;
use crate::reference::Reference;
use crate::repeats::{Bounds, FrameHistory, Past};

#[derive(Clone)]
pub(super) struct Settings {
    pub spec: Spec,
    pub dictionary: Option<Dictionary>,
    pub reference: Option<Reference>,
}

impl Settings {
    pub fn for_encoding(options: &Options) -> Self {
        let (dictionary, reference) = (options.dictionary.clone(), options.reference.clone());
        Self { spec: options.spec(), dictionary, reference }
    }

    /// Fails unless the options have the dictionary and the reference that the frame names.
    pub fn for_decoding(info: &FrameInfo, options: &Options) -> Result<Self> {
        let dictionary = info.dictionary_id.map(|id| dictionary(id, options)).transpose()?;
        let reference = info.reference.map(|id| reference(id, options)).transpose()?;
        Ok(Self { spec: info.spec.clone(), dictionary, reference })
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

    /// An upper bound on the memory of one thread, without history, up to and including this block.
    pub fn memory(&self, place: &Place) -> u64 {
        let Place { header, horizon, .. } = *place;
        let is_alone = horizon.is_some() && header.last;
        let block = if is_alone {
            header.content_len.max(header.modelled_len())
        } else {
            self.spec.block_size()
        };
        let has_recipes = !is_alone || header.recipe_len() > 0;
        let buffers = Spec::buffer_memory(block)
            + if has_recipes { self.spec.unpacking_memory(block) } else { 0 };
        if is_alone && header.code_len.is_none() {
            return buffers;
        }
        let (learned, buffer) = self.dictionary.as_ref().map_or((0, 0), |dictionary| {
            (dictionary.content().len() as u64, dictionary.stream_memory(&self.spec))
        });
        let horizon = horizon.unwrap_or(self.spec.segment_size());
        let seen = place.modelled + header.modelled_len() as u64;
        self.spec.model_memory_for(learned + horizon, learned + seen) + buffer + buffers
    }

    /// The same for any block.
    pub fn most_memory(&self) -> u64 {
        self.memory(&Place { modelled: self.spec.segment_size(), ..Place::default() })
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
    match &options.reference {
        Some(reference) if reference.id() == id => Ok(reference.clone()),
        Some(other) => Err(error!(
            Reference,
            "wrong reference: the stream is a patch for {id}, and the one given has {}",
            other.id()
        )),
        None => Err(error!(Reference, "missing reference: the stream is a patch for {id}")),
    }
}
