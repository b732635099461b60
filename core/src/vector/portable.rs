//! Plain loops without branches or table look-ups, which compilers turn into SSE2 or NEON.

use super::{Lanes, Simd};

#[derive(Clone, Copy)]
pub(crate) struct Portable;

#[inline(always)]
fn each(mut a: Lanes, b: Lanes, operation: impl Fn(i16, i16) -> i16) -> Lanes {
    for (a, b) in a.0.iter_mut().zip(b.0) {
        *a = operation(*a, b);
    }
    a
}

macro_rules! binary {
    ($($name:ident: $operation:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, a: Lanes, b: Lanes) -> Lanes {
            each(a, b, $operation)
        }
    )*};
}

impl Simd for Portable {
    binary! {
        add: i16::saturating_add;
        sub: i16::saturating_sub;
        mul: |a, b| ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16;
        mul_unsigned: |a, b| ((u32::from(a as u16) * u32::from(b as u16)) >> 16) as i16;
        and: |a, b| a & b;
        or: |a, b| a | b;
        xor: |a, b| a ^ b;
        min: Ord::min;
        max: Ord::max;
        greater: |a, b| -i16::from(a > b);
    }

    #[inline(always)]
    fn shift_left<const BITS: i32>(self, a: Lanes) -> Lanes {
        each(a, a, |a, _| a << BITS)
    }

    #[inline(always)]
    fn shift_right<const BITS: i32>(self, a: Lanes) -> Lanes {
        each(a, a, |a, _| a >> BITS)
    }
}
