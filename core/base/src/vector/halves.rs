//! What the paths with 128-bit registers share: each works on the two halves of [`Lanes`] in turn.
//!
//! [`Lanes`]: super::lanes::Lanes

/// Implements `Simd` for a path, from each operation on one register.
macro_rules! by_halves {
    ($path:ty, $register:ty: $($name:ident $(<$bits:ident>)? ($($lanes:ident),*): $half:expr;)*) => {
        impl super::lanes::Simd for $path {$(
            #[inline(always)]
            fn $name $(<const $bits: i32>)? (self, $($lanes: Lanes),*) -> Lanes {
                // SAFETY: `self` proves the instructions, and both types are 32 bytes of plain integers.
                unsafe {
                    $(let $lanes = core::mem::transmute::<Lanes, [$register; 2]>($lanes);)*
                    let low = { $(let $lanes = $lanes[0];)* $half };
                    let high = { $(let $lanes = $lanes[1];)* $half };
                    core::mem::transmute::<[$register; 2], Lanes>([low, high])
                }
            }
        )*}
    };
}

pub(super) use by_halves;
