//! What an x86 processor has. Without `std` that is what the build was told to assume.

#[cfg(feature = "std")]
macro_rules! has_x86_features {
    ($($feature:tt),*) => { $(std::is_x86_feature_detected!($feature))&&* };
}
#[cfg(not(feature = "std"))]
macro_rules! has_x86_features {
    ($($feature:tt),*) => { cfg!(all($(target_feature = $feature),*)) };
}

pub(super) use has_x86_features;
