//! `NAME[:key=value,...]`: a model and its options.

use super::stated_layout::StatedLayout;
use super::{BoxedModel, Key, Level, ModelInfo, models};
use crate::error::{Error, Result, error};
use crate::footprint::{unpacking_memory, window_memory};
use crate::layout::Layout;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::str::FromStr;

/// A model and its options, checked against the catalogue.
///
/// ```
/// let spec: ctxcomp::Spec = "PPMC: order=4, memory=500 KiB".parse()?;
/// assert_eq!(spec.to_string(), "ppmc:order=4,memory=500K");
/// # Ok::<(), ctxcomp::Error>(())
/// ```
#[derive(Clone)]
pub struct Spec {
    model: &'static ModelInfo,
    /// The values that differ from their defaults, by rising index of their keys.
    changes: Vec<(usize, Vec<u64>)>,
}

impl Spec {
    /// Reads a spec. The error for an unknown name, key or value lists the valid ones.
    pub fn parse(text: &str) -> Result<Self> {
        let plain = text.split_whitespace().collect::<String>().to_ascii_lowercase();
        let (name, options) = plain.split_once(':').unwrap_or((&plain, ""));
        let model = models().find(|model| model.name == name).ok_or_else(|| {
            error!(
                BadOption,
                "unknown model {name:?}; the models are {}",
                list(models().map(ModelInfo::name))
            )
        })?;
        let mut values: Vec<(usize, Vec<u64>)> = Vec::new();
        for option in options.split(',').filter(|option| !option.is_empty()) {
            let (key_name, value) = option.split_once('=').unwrap_or((option, ""));
            let index =
                model.keys.iter().position(|key| key.name() == key_name).ok_or_else(|| {
                    let keys = list(model.keys.iter().map(Key::name));
                    error!(BadOption, "unknown key {key_name:?} for {name}; its keys are {keys}")
                })?;
            if values.iter().any(|&(earlier, _)| earlier == index) {
                return Err(error!(BadOption, "{key_name} is given twice for {name}"));
            }
            let key = &model.keys[index];
            let parsed = key.parse(value).filter(|parsed| key.allows(parsed)).ok_or_else(|| {
                error!(
                    BadOption,
                    "bad value {value:?} for {key_name} of {name}; it takes {}",
                    key.range_text()
                )
            })?;
            values.push((index, parsed));
        }
        Self::new(model, values)
    }

    /// Takes values that their keys allow, one for a key at most.
    pub(crate) fn new(
        model: &'static ModelInfo,
        mut changes: Vec<(usize, Vec<u64>)>,
    ) -> Result<Self> {
        changes.retain(|(index, value)| value != model.keys[*index].default_value());
        changes.sort_unstable();
        let spec = Self { model, changes };
        (model.check)(&spec)?;
        Ok(spec)
    }

    /// The model's row of the catalogue.
    pub fn model(&self) -> &'static ModelInfo {
        self.model
    }

    /// An upper bound on the bytes that the model allocates, with the coders that work beside it.
    pub fn model_memory(&self) -> u64 {
        let model = self.model_memory_for(u64::MAX, u64::MAX);
        self.level().map_or(model, |level| level.memory_with_coders(self, model))
    }

    /// Which of our own models it is, if it is one.
    pub(crate) fn level(&self) -> Option<Level> {
        Level::of(self.model)
    }

    /// What the caller has said of the content.
    pub(crate) fn stated_layout(&self) -> Option<Layout> {
        StatedLayout::from_value(self.optional("layout"))?.layout()
    }

    /// An upper bound for the model alone, if it will see at most `horizon` bytes, up to when it has `seen` some.
    pub(crate) fn model_memory_for(&self, horizon: u64, seen: u64) -> u64 {
        match self.model.growth {
            Some(grown) if seen < horizon => grown(self, horizon, seen),
            _ => (self.model.memory)(self, horizon),
        }
    }

    /// An upper bound on the bytes that an encoder or decoder allocates on one thread, without a
    /// dictionary or a reference. It includes a full window, though that takes memory only as
    /// content arrives.
    pub fn memory(&self) -> u64 {
        let parity = if self.parity() > 0 { ctxcomp_parity::Writer::MEMORY } else { 0 };
        self.memory_without_window() + window_memory(self.window(), self.block_size()) + parity
    }

    /// The model and the buffers alone: the least that a decoder needs if its history is on disk.
    pub fn memory_without_window(&self) -> u64 {
        self.model_memory()
            + Self::buffer_memory(self.block_size())
            + self.unpacking_memory(self.block_size())
    }

    /// A block of content, and a block of code while its buffer grows.
    pub(crate) fn buffer_memory(block: usize) -> u64 {
        const BOOKKEEPING: u64 = 4 << 10;
        3 * block as u64 + BOOKKEEPING
    }

    /// What unpacking adds to the buffers, for blocks of this length.
    pub(crate) fn unpacking_memory(&self, block: usize) -> u64 {
        // Format 3 holds longer gzip and zip headers until it can judge them.
        let headers = if self.format_to_write(false) >= 3 { 80 << 10 } else { 0 };
        if self.unpacks() { unpacking_memory(block) + headers } else { 0 }
    }

    /// Whether packed streams are replaced by their content.
    pub(crate) fn unpacks(&self) -> bool {
        self.optional("unpack") > 0
    }

    /// How far back repeats are found, or 0.
    pub fn window(&self) -> u64 {
        self.optional("window")
    }

    /// The same spec with another window. A model over symbols has none.
    pub fn with_window(&self, bytes: u64) -> Result<Self> {
        self.with("window", bytes)
    }

    /// Whether the frame lists the members of a tar.
    pub fn has_index(&self) -> bool {
        self.optional("index") > 0
    }

    /// The same spec with or without an index. The models of format 2 and over symbols have none.
    pub fn with_index(&self, index: bool) -> Result<Self> {
        self.with("index", index.into())
    }

    /// How much recovery data an encoder adds, in percent of the compressed size.
    pub fn parity(&self) -> u8 {
        self.optional("parity") as u8
    }

    /// The same spec with other parity. The models of format 2 and over symbols have none.
    pub fn with_parity(&self, percent: u8) -> Result<Self> {
        self.with("parity", percent.into())
    }

    fn with(&self, name: &str, value: u64) -> Result<Self> {
        let model = self.model.name;
        let index = self.index(name).ok_or_else(|| error!(BadOption, "{model} has no {name}"))?;
        let key = &self.model.keys[index];
        if !key.allows(&[value]) {
            return Err(error!(BadOption, "a {name} is from {}, not {value}", key.range_text()));
        }
        let others = self.changes.iter().filter(|(changed, _)| *changed != index).cloned();
        Self::new(self.model, others.chain([(index, [value].into())]).collect())
    }

    /// The earliest version of the format that can hold this spec.
    pub(crate) fn least_format(&self) -> u8 {
        let since = [("window", 2), ("unpack", 2), ("index", 3), ("parity", 3)];
        let used = since.into_iter().filter(|(key, _)| self.optional(key) > 0);
        used.fold(self.model.format, |format, (_, since)| format.max(since))
    }

    /// The version that is written. Only the models of version 1.1 still write format 2.
    pub(crate) fn format_to_write(&self, has_reference: bool) -> u8 {
        match self.least_format() {
            _ if self.model.format == 2 => 2,
            1 if !has_reference => 1,
            _ => 3,
        }
    }

    /// The most content in one block.
    pub fn block_size(&self) -> usize {
        self.number("block").min(self.segment_size()) as usize
    }

    /// What the model codes in each segment but the last. Without copies that is its content.
    pub fn segment_size(&self) -> u64 {
        self.number("segment")
    }

    /// A fresh model that will see at most `horizon` bytes.
    pub(crate) fn build(&self, horizon: u64) -> Result<BoxedModel> {
        (self.model.build)(self, horizon)
    }

    pub(crate) fn changes(&self) -> &[(usize, Vec<u64>)] {
        &self.changes
    }

    /// The value of a key that the model has. For a choice or a flag it is the word's index.
    pub(crate) fn number(&self, key: &str) -> u64 {
        self.list(key)[0]
    }

    /// The value of a key that only some models have. It is 0 for the others.
    pub(crate) fn optional(&self, key: &str) -> u64 {
        self.index(key).map_or(0, |_| self.number(key))
    }

    fn index(&self, key: &str) -> Option<usize> {
        self.model.keys.iter().position(|known| known.name() == key)
    }

    pub(crate) fn flag(&self, key: &str) -> bool {
        self.number(key) == 1
    }

    /// The masks of a key that takes contexts.
    pub(crate) fn list(&self, key: &str) -> &[u64] {
        let index = self.index(key).expect("a model reads only the keys in its row");
        let change = self.changes.iter().find(|&&(changed, _)| changed == index);
        change.map_or(self.model.keys[index].default_value(), |(_, value)| value)
    }
}

fn list(names: impl Iterator<Item = &'static str>) -> String {
    names.collect::<Vec<_>>().join(", ")
}

/// `balanced`.
impl Default for Spec {
    fn default() -> Self {
        Self { model: models().next().expect("the catalogue is not empty"), changes: Vec::new() }
    }
}

impl PartialEq for Spec {
    fn eq(&self, other: &Self) -> bool {
        self.model.id == other.model.id && self.changes == other.changes
    }
}

impl Eq for Spec {}

impl FromStr for Spec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

/// The shortest spelling: defaults are left out.
impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.model.name)?;
        for (nth, (index, value)) in self.changes.iter().enumerate() {
            let key = &self.model.keys[*index];
            write!(f, "{}{}={}", if nth == 0 { ':' } else { ',' }, key.name(), key.format(value))?;
        }
        Ok(())
    }
}

impl fmt::Debug for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Spec({self})")
    }
}
