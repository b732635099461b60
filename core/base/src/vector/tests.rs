use super::*;
use alloc::vec::Vec;

struct EveryOperation(Lanes, Lanes);

impl Kernel for EveryOperation {
    type Output = Vec<(&'static str, Lanes)>;

    #[inline(always)]
    fn run<S: Simd>(self, s: S) -> Self::Output {
        let Self(a, b) = self;
        let above_least = s.max(b, Lanes::splat(-i16::MAX));
        alloc::vec![
            ("add", s.add(a, b)),
            ("sub", s.sub(a, b)),
            ("mul", s.mul(a, above_least)),
            ("mul the other way", s.mul(above_least, a)),
            ("eighth_power", s.eighth_power(a)),
            ("mul by a constant", s.mul(a, Lanes::splat(-i16::MAX))),
            ("mul_unsigned", s.mul_unsigned(a, b)),
            ("and", s.and(a, b)),
            ("or", s.or(a, b)),
            ("xor", s.xor(a, b)),
            ("min", s.min(a, b)),
            ("max", s.max(a, b)),
            ("greater", s.greater(a, b)),
            ("shift_left 1", s.shift_left::<1>(a)),
            ("shift_left 11", s.shift_left::<11>(a)),
            ("shift_right 1", s.shift_right::<1>(a)),
            ("shift_right 15", s.shift_right::<15>(a)),
        ]
    }
}

fn check(a: Lanes, b: Lanes) {
    let expected = Path::Portable.run(EveryOperation(a, b));
    for path in Path::all().skip(1) {
        for (got, expected) in path.run(EveryOperation(a, b)).iter().zip(&expected) {
            assert_eq!(got, expected, "{} on {a:?} and {b:?}", path.name());
        }
    }
}

#[test]
fn every_pair_of_extremes_agrees_in_every_lane() {
    const EXTREMES: [i16; LANES] = [
        -32768, -32767, -16385, -16384, -256, -2, -1, 0, 1, 2, 255, 256, 16383, 16384, 32766, 32767,
    ];
    let rotated = |by: usize| Lanes(core::array::from_fn(|lane| EXTREMES[(lane + by) % LANES]));
    for index in 0..LANES * LANES {
        check(rotated(index / LANES), rotated(index % LANES));
    }
}

#[test]
fn every_value_agrees_beside_scattered_ones() {
    for first in (0..=u16::MAX).step_by(LANES) {
        let values = Lanes(core::array::from_fn(|lane| (first + lane as u16) as i16));
        for multiplier in [-25033, 12345] {
            let scattered =
                Lanes(values.0.map(|value| value.wrapping_mul(multiplier).rotate_left(7)));
            check(values, scattered);
            check(scattered, values);
        }
    }
}

#[test]
fn the_power_of_the_least_value_wraps() {
    let least = Lanes::splat(i16::MIN);
    assert_eq!(Portable.eighth_power(least), least);
}

#[test]
fn the_usual_targets_have_a_narrow_path() {
    let names: Vec<_> = Path::all().map(Path::name).collect();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    assert_eq!(names.contains(&"ssse3"), std::is_x86_feature_detected!("ssse3"));
    assert_eq!(
        names.contains(&"neon"),
        cfg!(all(target_arch = "aarch64", target_endian = "little"))
    );
    assert_eq!(names.contains(&"simd128"), cfg!(target_feature = "simd128"));
}

#[test]
fn a_name_caps_the_paths() {
    for path in Path::all() {
        let allowed = paths_up_to(&path.name().to_uppercase());
        assert_eq!(Path::all().take(allowed.into()).last().map(Path::name), Some(path.name()));
    }
    assert_eq!(paths_up_to("avx512"), u8::MAX);
}
