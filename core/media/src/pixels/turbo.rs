//! The quickest coder. The first byte of its code says how the rest was coded.

use super::inspect::{self, Genre};
use super::raster::{Excerpt, Raster};
use super::tabled::Tabled;
use alloc::vec::Vec;
use ctxcomp_base::extent_coder::{ExtentCoder, Task};
use ctxcomp_base::memory::push;
use ctxcomp_base::{Error, ErrorKind, Result};

const TABLED: u8 = 0;

#[derive(Default)]
pub struct TurboPixels {
    tabled: Tabled,
}

impl TurboPixels {
    pub fn memory(raster: &Raster, len: usize) -> u64 {
        Tabled::memory(raster, len) + inspect::memory(raster)
    }
}

impl ExtentCoder for TurboPixels {
    fn encode(&mut self, task: &Task<'_>, bytes: &mut [u8], code: &mut Vec<u8>) -> Result<bool> {
        let (limit, excerpt) = (code.len() + bytes.len(), Excerpt::new(task, bytes)?);
        if inspect::genre(&excerpt)? != Genre::Photograph {
            return Ok(false);
        }
        push(code, TABLED)?;
        Ok(self.tabled.encode(excerpt, code, task.interrupt)? && code.len() <= limit)
    }

    fn decode(&mut self, task: &Task<'_>, code: &[u8], bytes: &mut [u8]) -> Result<()> {
        match code {
            [TABLED, code @ ..] => {
                self.tabled.decode(Excerpt::new(task, bytes)?, code, task.interrupt)
            }
            _ => Err(Error::new(ErrorKind::Corrupt, "the code of a picture names no model")),
        }
    }
}
