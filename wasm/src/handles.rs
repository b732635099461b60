//! Objects that outlive a call. JavaScript knows each by its index.

use crate::host;
use ctxcomp::{Error, ErrorKind, Result};
use ctxcomp_bindings::reserve;
use std::cell::RefCell;

pub struct Handles<T> {
    objects: RefCell<Vec<Option<T>>>,
    /// The error for an index without an object.
    closed: &'static str,
}

impl<T> Handles<T> {
    pub const fn new(closed: &'static str) -> Self {
        Self { objects: RefCell::new(Vec::new()), closed }
    }

    /// Refuses an object that lives on the allocator's reserve, which errors need.
    pub fn insert(&self, object: T) -> Result<f64> {
        if reserve::is_heap_exhausted() {
            return Err(Error::new(ErrorKind::OutOfMemory, "out of memory"));
        }
        let mut objects = self.objects.borrow_mut();
        let index = objects.iter().position(Option::is_none).unwrap_or(objects.len());
        if index == objects.len() {
            objects.try_reserve(1)?;
            objects.push(None);
        }
        objects[index] = Some(object);
        Ok(index as f64)
    }

    pub fn with<R>(&self, index: f64, work: impl FnOnce(&mut T) -> Result<R>) -> Result<R> {
        let mut objects = self.objects.borrow_mut();
        let object = objects.get_mut(index as usize).and_then(Option::as_mut);
        work(object.ok_or_else(|| host::misuse(self.closed))?)
    }

    pub fn remove(&self, index: f64) {
        if let Some(object) = self.objects.borrow_mut().get_mut(index as usize) {
            *object = None;
        }
    }
}
