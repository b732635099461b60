//! References that serve many calls.

use crate::convert::OrThrow;
use crate::settings::copied;
use ctxcomp::{Error, ErrorKind};
use napi::bindgen_prelude::{Env, ObjectFinalize, Result, Uint8ArraySlice};
use napi_derive::napi;

#[napi(custom_finalize)]
pub struct Reference {
    /// `None` once closed.
    open: Option<ctxcomp::Reference>,
    /// What the garbage collector has been told that this object holds.
    weight: i64,
}

impl ObjectFinalize for Reference {
    fn finalize(mut self, env: Env) -> Result<()> {
        self.close(&env)
    }
}

#[napi]
impl Reference {
    pub fn shared(&self) -> ctxcomp::Result<ctxcomp::Reference> {
        self.open.clone().ok_or_else(|| Error::new(ErrorKind::Misuse, "the reference is closed"))
    }

    #[napi]
    pub fn close(&mut self, env: &Env) -> Result<()> {
        self.open = None;
        env.adjust_external_memory(-std::mem::take(&mut self.weight)).map(drop)
    }
}

/// `links` are a version and the patches that follow it.
#[napi(catch_unwind)]
pub fn load_reference(env: &Env, links: Vec<Uint8ArraySlice<'_>>) -> Result<Reference> {
    let copies: ctxcomp::Result<Vec<_>> = links.iter().map(|link| copied(link)).collect();
    let open = copies.or_throw(env)?.into_iter().map(ctxcomp::Reference::new);
    let weight = links.iter().map(|link| link.len() as i64).sum();
    env.adjust_external_memory(weight)?;
    Ok(Reference { open: open.reduce(ctxcomp::Reference::then), weight })
}
