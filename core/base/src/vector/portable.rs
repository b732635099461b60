//! Plain loops without branches or table look-ups, which compilers turn into what vectors there are.
//!
//! On x86-64 and ARM64 this path is little more than the others' yardstick. Its operations are not
//! inlined there, which saves much of the time that compiling a kernel takes.

use super::lanes::{Lanes, Simd};

#[derive(Clone, Copy)]
pub struct Portable;

#[inline(always)]
fn each(mut a: Lanes, b: Lanes, operation: impl Fn(i16, i16) -> i16) -> Lanes {
    for (a, b) in a.0.iter_mut().zip(b.0) {
        *a = operation(*a, b);
    }
    a
}

#[inline(always)]
fn product(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b) + (1 << 14)) >> 15) as i16
}

macro_rules! operations {
    ($($name:ident $(<$bits:ident>)? ($($lanes:ident),*): $result:expr;)*) => {$(
        #[cfg_attr(any(target_arch = "x86_64", target_arch = "aarch64"), inline(never))]
        #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), inline(always))]
        fn $name $(<const $bits: i32>)? (self, $($lanes: Lanes),*) -> Lanes {
            $result
        }
    )*};
}

impl Simd for Portable {
    operations! {
        add(a, b): each(a, b, i16::saturating_add);
        sub(a, b): each(a, b, i16::saturating_sub);
        mul(a, b): each(a, b, |a, b| {
            debug_assert!(a != i16::MIN || b != i16::MIN);
            product(a, b)
        });
        eighth_power(a): each(a, a, |a, _| (0..3).fold(a, |a, _| product(a, a)));
        mul_unsigned(a, b): each(a, b, |a, b| ((u32::from(a as u16) * u32::from(b as u16)) >> 16) as i16);
        and(a, b): each(a, b, |a, b| a & b);
        or(a, b): each(a, b, |a, b| a | b);
        xor(a, b): each(a, b, |a, b| a ^ b);
        min(a, b): each(a, b, Ord::min);
        max(a, b): each(a, b, Ord::max);
        greater(a, b): each(a, b, |a, b| -i16::from(a > b));
        shift_left<BITS>(a): each(a, a, |a, _| a << BITS);
        shift_right<BITS>(a): each(a, a, |a, _| a >> BITS);
    }
}
