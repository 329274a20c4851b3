//! What an image says about its colour. It is reported and kept in the tags, and changes no value.

use super::Reading;
use crate::texture::{Format, Gamut, Texture};

/// Where a file makes several claims about one thing, the first to be added stands.
#[derive(Default)]
pub(super) struct Claims {
    primaries: Option<Primaries>,
    curve: Option<Curve>,
}

pub(super) enum Primaries {
    Known(Gamut),
    /// Completes "The file ...".
    Unknown(String),
}

#[derive(Default)]
pub(super) struct Curve {
    /// The power that gives linear light, where the curve is not sRGB's.
    pub gamma: Option<f32>,
    /// Completes "The file claims ...", where the curve is far enough from sRGB's to show.
    pub oddity: Option<String>,
}

impl Curve {
    pub fn of_gamma(gamma: f32, words: String) -> Self {
        Self {
            gamma: gamma.is_normal().then_some(gamma),
            oddity: ((gamma - 2.2).abs() > 0.05).then_some(words),
        }
    }
}

impl Claims {
    pub fn add_primaries(&mut self, primaries: Primaries) {
        self.primaries.get_or_insert(primaries);
    }

    pub fn add_curve(&mut self, curve: Curve) {
        self.curve.get_or_insert(curve);
    }

    pub fn add_srgb(&mut self) {
        self.add_primaries(Primaries::Known(Gamut::BT709));
        self.add_curve(Curve::default());
    }

    /// White, red, green and blue.
    pub fn add_chromaticities(&mut self, points: [[f32; 2]; 4], reading: &mut Reading) {
        let text = points.map(|[x, y]| format!("({x}, {y})")).join(", ");
        reading.detail("White and primaries", text);
        self.add_primaries(Gamut::of_points(points).map_or_else(
            || Primaries::Unknown("claims primaries that span no colours".into()),
            Primaries::Known,
        ));
    }

    /// Tags the texture, and gives a notice for whatever is not sRGB.
    pub fn record(self, texture: &mut Texture, reading: &mut Reading) {
        // Grey is the same in any primaries.
        let greys = [Format::L8, Format::LA8, Format::L16, Format::LA16];
        let curve = self.curve.unwrap_or_default();
        match self.primaries.filter(|_| !greys.contains(&texture.format())) {
            None => {}
            Some(Primaries::Known(gamut)) => {
                let name = gamut.name().unwrap_or("its own");
                reading.detail("Primaries", name);
                if gamut != Gamut::BT709 {
                    gamut.record_in(&mut texture.tags);
                    texture.tags.gamma = curve.gamma.filter(|_| texture.color_space.is_srgb());
                    reading.notice(format!(
                        "The file's primaries are {name}, not sRGB's. Unless they are \
                         converted, colours shift wherever sRGB is assumed."
                    ));
                }
            }
            Some(Primaries::Unknown(cause)) => {
                reading.notice(format!("The file {cause}; its colours are taken as sRGB."));
            }
        }
        if let Some(oddity) = curve.oddity.filter(|_| texture.color_space.is_srgb()) {
            reading.notice(format!("The file claims {oddity}; values are used as stored."));
        }
    }
}
