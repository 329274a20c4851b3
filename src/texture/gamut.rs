//! Sets of primaries: their names and codes, and the matrices between them.

use moxcms::{ColorProfile, Matrix3d, Xyzd, adapt_to_illuminant_xyz_d};

use super::Tags;
use super::tags::KhronosCode;

/// The CIE xy chromaticities of white, red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gamut(pub [[f32; 2]; 4]);

const UNSPECIFIED: KhronosCode = 0;

const D65: [f32; 2] = [0.3127, 0.329];
const ACES_WHITE: [f32; 2] = [0.32168, 0.33767];
const ILLUMINANT_C: [f32; 2] = [0.3101, 0.3162];

/// The white of an ICC profile's connection space.
const D50: Xyzd = Xyzd::new(0.9642, 1.0, 0.8249);

/// Wide enough for the rounding in profiles, and a third of the way from BT.709 to BT.601.
const TOLERANCE: f64 = 0.006;

struct Known {
    name: &'static str,
    khronos: KhronosCode,
    /// Its code points in ITU-T H.273.
    cicp: &'static [u8],
    gamut: Gamut,
}

const fn known(
    name: &'static str,
    khronos: KhronosCode,
    cicp: &'static [u8],
    points: [[f32; 2]; 4],
) -> Known {
    Known { name, khronos, cicp, gamut: Gamut(points) }
}

#[rustfmt::skip]
const KNOWN: [Known; 13] = [
    known("sRGB", 1, &[1], Gamut::BT709.0),
    known("BT.601 EBU", 2, &[5], [D65, [0.64, 0.33], [0.29, 0.6], [0.15, 0.06]]),
    known("BT.601 SMPTE", 3, &[6, 7], [D65, [0.63, 0.34], [0.31, 0.595], [0.155, 0.07]]),
    known("BT.2020", 4, &[9], [D65, [0.708, 0.292], [0.17, 0.797], [0.131, 0.046]]),
    known("CIE XYZ", 5, &[10], [[1.0 / 3.0; 2], [1.0, 0.0], [0.0, 1.0], [0.0, 0.0]]),
    known("ACES AP0", 6, &[], [ACES_WHITE, [0.7347, 0.2653], [0.0, 1.0], [0.0001, -0.077]]),
    known("ACES AP1", 7, &[], [ACES_WHITE, [0.713, 0.293], [0.165, 0.83], [0.128, 0.044]]),
    known("NTSC 1953", 8, &[4], [ILLUMINANT_C, [0.67, 0.33], [0.21, 0.71], [0.14, 0.08]]),
    known("PAL 525", 9, &[], [ILLUMINANT_C, [0.63, 0.34], [0.31, 0.595], [0.155, 0.07]]),
    known("Display P3", 10, &[12], [D65, [0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]),
    known("Adobe RGB", 11, &[], [D65, [0.64, 0.33], [0.21, 0.71], [0.15, 0.06]]),
    known("DCI-P3", UNSPECIFIED, &[11], [[0.314, 0.351], [0.68, 0.32], [0.265, 0.69], [0.15, 0.06]]),
    known("ProPhoto RGB", UNSPECIFIED, &[], [[0.3457, 0.3585], [0.7347, 0.2653], [0.1596, 0.8404], [0.0366, 0.0001]]),
];

impl Gamut {
    pub const BT709: Self = Self([D65, [0.64, 0.33], [0.3, 0.6], [0.15, 0.06]]);

    /// The known set that these points stand for, or else the points. `None` if they span nothing.
    pub fn of_points(points: [[f32; 2]; 4]) -> Option<Self> {
        let own = Self(points).to_xyz();
        let is_finite = own.v.as_flattened().iter().all(|value| value.is_finite());
        let [white, red, green, blue] = points;
        let area =
            (green[0] - red[0]) * (blue[1] - red[1]) - (green[1] - red[1]) * (blue[0] - red[0]);
        if !is_finite || area.abs() < 1e-3 || white[1] <= 0.0 {
            return None;
        }
        let distance = |known: &Known| {
            let theirs = known.gamut.to_xyz();
            let pairs = own.v.as_flattened().iter().zip(theirs.v.as_flattened());
            pairs.map(|(own, theirs)| (own - theirs).abs()).fold(0.0, f64::max)
        };
        let nearest = KNOWN.iter().map(|known| (distance(known), known.gamut));
        let nearest =
            nearest.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|(gap, _)| *gap < TOLERANCE);
        Some(nearest.map_or(Self(points), |(_, gamut)| gamut))
    }

    pub fn of_cicp(code: u32) -> Option<Self> {
        let code = u8::try_from(code).ok()?;
        KNOWN.iter().find(|known| known.cicp.contains(&code)).map(|known| known.gamut)
    }

    /// A texture's primaries, if they are known and not BT.709.
    pub fn of_tags(tags: &Tags) -> Option<Self> {
        let gamut = match tags.primaries? {
            UNSPECIFIED => tags.uncoded_primaries?,
            code => KNOWN.iter().find(|known| known.khronos == code)?.gamut,
        };
        (gamut != Self::BT709).then_some(gamut)
    }

    pub fn record_in(self, tags: &mut Tags) {
        let code = self.known().map_or(UNSPECIFIED, |known| known.khronos);
        tags.primaries = Some(code);
        tags.uncoded_primaries = (code == UNSPECIFIED).then_some(self);
    }

    fn known(self) -> Option<&'static Known> {
        KNOWN.iter().find(|known| known.gamut == self)
    }

    pub fn name(self) -> Option<&'static str> {
        self.known().map(|known| known.name)
    }

    pub fn cicp(self) -> Option<u8> {
        self.known()?.cicp.first().copied()
    }

    /// From linear RGB to XYZ, with white adapted to D50 by Bradford's method, as in an ICC profile.
    pub fn to_xyz(self) -> Matrix3d {
        let [white, primaries @ ..] =
            self.0.map(|point| point.map(f64::from)).map(|[x, y]| [x, y, 1.0 - x - y]);
        let white = Xyzd::new(white[0] / white[1], 1.0, white[2] / white[1]);
        let unadapted = ColorProfile::rgb_to_xyz_d(Matrix3d { v: primaries }.transpose(), white);
        adapt_to_illuminant_xyz_d(unadapted, white.to_xyz(), D50.to_xyz())
    }

    /// The rows of the matrix from linear RGB in these primaries to linear BT.709.
    pub fn to_bt709(self) -> [[f32; 3]; 3] {
        Self::BT709.to_xyz().inverse().mat_mul(self.to_xyz()).to_f32().v
    }
}
