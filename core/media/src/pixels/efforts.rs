//! The sizes and schedules of the adaptive coders, and the weights that their networks start from.

use super::adaptive::{AdaptivePixels, PixelEffort};
use super::predictor::{Blueprint, LearningPlan, TwoStages};

pub type FastPixels = AdaptivePixels<2, 8, 3>;
pub type BalancedPixels = AdaptivePixels<5, 16, 5>;
pub type MaxPixels = AdaptivePixels<9, 24, 7>;

pub const FAST: PixelEffort = PixelEffort { photographs: SMALL, escapes: ESCAPES, table_bits: 15 };
pub const BALANCED: PixelEffort =
    PixelEffort { photographs: MEDIUM, escapes: ESCAPES, table_bits: 17 };
pub const MAX: PixelEffort = PixelEffort { photographs: LARGE, escapes: ESCAPES, table_bits: 20 };

const SMALL: Blueprint = TwoStages::<16, 16, 32, 16>::blueprint(LearningPlan {
    weights: include_bytes!("weights/small.bin"),
    fit_stride: 4,
    network_stride: 8,
    learning_rate: 0.004,
});
const MEDIUM: Blueprint = TwoStages::<24, 24, 48, 32>::blueprint(LearningPlan {
    weights: include_bytes!("weights/medium.bin"),
    fit_stride: 2,
    network_stride: 2,
    learning_rate: 0.004,
});
const LARGE: Blueprint = TwoStages::<48, 32, 64, 64>::blueprint(LearningPlan {
    weights: include_bytes!("weights/large.bin"),
    fit_stride: 1,
    network_stride: 1,
    learning_rate: 0.004,
});
const ESCAPES: Blueprint = TwoStages::<16, 16, 32, 16>::blueprint(LearningPlan {
    weights: include_bytes!("weights/escapes.bin"),
    fit_stride: 2,
    network_stride: 2,
    learning_rate: 0.004,
});
