//! `balanced`.

use super::level::{Generation, Level};
use crate::model::mixing::first;

pub static BALANCED: Level = Level { generation: Generation::Second, ..first::BALANCED };
