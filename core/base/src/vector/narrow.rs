//! The narrow path of a target that has none. No value of it exists.

use super::lanes::Kernel;

#[derive(Clone, Copy, Debug)]
pub enum Narrow {}

impl Narrow {
    pub const NAME: &str = "";

    pub fn detect() -> Option<Self> {
        None
    }

    pub fn run<K: Kernel>(self, _: K) -> K::Output {
        match self {}
    }
}
