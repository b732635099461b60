//! `fast`.

use super::level::{Generation, Level};
use crate::model::mixing::first;

pub static FAST: Level = Level { generation: Generation::Second, ..first::FAST };
