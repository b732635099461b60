//! `max`.

use super::level::{Generation, Level};
use crate::model::mixing::first;

pub static MAX: Level = Level { generation: Generation::Second, ..first::MAX };
