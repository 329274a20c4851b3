//! ICC profiles: the primaries and curve that one claims, and one for a PNG that we write.

use moxcms::{ColorProfile, DataColorSpace, ProfileText, Xyzd, curve_from_gamma};

use super::Reading;
use super::claims::{Claims, Curve, Primaries};
use crate::error::{Error, Result};
use crate::texture::{Gamut, linear_from_srgb};

pub(super) const INTENTS: [&str; 4] =
    ["Perceptual", "Relative colorimetric", "Saturation", "Absolute colorimetric"];

/// The low byte of the rendering intent in the header.
const INTENT: usize = 67;
const COLOR_SPACE: std::ops::Range<usize> = 16..20;
const CREATION_TIME: std::ops::Range<usize> = 24..36;

pub(super) fn add_claims(bytes: &[u8], claims: &mut Claims, reading: &mut Reading) {
    let profile = ColorProfile::new_from_slice(bytes).ok();
    let name = profile.as_ref().and_then(description);
    reading.detail("ICC profile", name.clone().unwrap_or(format!("{} bytes", bytes.len())));
    if let Some(intent) = bytes.get(INTENT).and_then(|code| INTENTS.get(usize::from(*code))) {
        reading.detail("ICC intent", intent);
    }
    // Neither has primaries, and a reader of CMYK gives its own notice.
    if matches!(bytes.get(COLOR_SPACE), Some(b"GRAY" | b"CMYK")) {
        return;
    }
    let Some(profile) = profile.filter(|profile| profile.color_space == DataColorSpace::Rgb) else {
        return claims
            .add_primaries(Primaries::Unknown("has an ICC profile that cannot be read".into()));
    };
    match gamut_of(&profile) {
        Some(gamut) => claims.add_primaries(Primaries::Known(gamut)),
        // The ICC's own sRGB profile of version 4 is made of tables.
        None if name.is_some_and(|name| name.starts_with("sRGB")) => claims.add_srgb(),
        None => claims
            .add_primaries(Primaries::Unknown("has an ICC profile that gives no primaries".into())),
    }
    if let Some(curve) = curve_of(&profile) {
        claims.add_curve(curve);
    }
}

fn description(profile: &ColorProfile) -> Option<String> {
    let text = match profile.description.as_ref()? {
        ProfileText::PlainString(text) => text,
        ProfileText::Localizable(texts) => {
            &texts.iter().find(|text| text.language == "en").or(texts.first())?.value
        }
        ProfileText::Description(text) => &text.ascii_string,
    };
    let text: String = text.chars().filter(|letter| !letter.is_control()).take(80).collect();
    (!text.is_empty()).then_some(text)
}

fn gamut_of(profile: &ColorProfile) -> Option<Gamut> {
    let [red, green, blue] = [profile.red_colorant, profile.green_colorant, profile.blue_colorant]
        .map(|Xyzd { x, y, z }| [x, y, z]);
    let white = std::array::from_fn(|axis| red[axis] + green[axis] + blue[axis]);
    let chromaticity = |[x, y, z]: [f64; 3]| [x, y].map(|part| (part / (x + y + z)) as f32);
    Gamut::of_points([white, red, green, blue].map(chromaticity))
}

/// A curve that is not sRGB's is taken as the power that meets it at mid grey.
fn curve_of(profile: &ColorProfile) -> Option<Curve> {
    let curve = profile.green_trc.as_ref()?.make_linear_evaluator().ok()?;
    let is_srgb = [0.1, 0.25, 0.5, 0.75]
        .iter()
        .all(|value| (curve.evaluate_value(*value) - linear_from_srgb(*value)).abs() < 0.002);
    if is_srgb {
        return Some(Curve::default());
    }
    let gamma = -curve.evaluate_value(0.5).log2();
    Some(Curve::of_gamma(gamma, format!("a curve near gamma {gamma:.1} in its ICC profile")))
}

/// With sRGB's curve, unless there is a `gamma`.
pub(super) fn write(gamut: Gamut, gamma: Option<f32>) -> Result<Vec<u8>> {
    let mut profile = ColorProfile::new_srgb();
    [profile.red_colorant, profile.green_colorant, profile.blue_colorant] =
        gamut.to_xyz().transpose().v.map(|[x, y, z]| Xyzd::new(x, y, z));
    if let Some(gamma) = gamma {
        [profile.red_trc, profile.green_trc, profile.blue_trc] =
            [gamma; 3].map(|gamma| Some(curve_from_gamma(gamma)));
    }
    let name = gamut.name().unwrap_or("Custom RGB").to_owned();
    let name = moxcms::LocalizableString::new("en".into(), "US".into(), name);
    profile.description = Some(ProfileText::Localizable(vec![name]));
    (profile.cicp, profile.chromatic_adaptation) = (None, None);
    let mut bytes = profile.encode().map_err(|_| Error::io("the ICC profile cannot be made"))?;
    // A fixed date, so that the same picture gives the same bytes.
    bytes[CREATION_TIME]
        .copy_from_slice([2000, 1, 1, 0, 0, 0].map(u16::to_be_bytes).as_flattened());
    Ok(bytes)
}
