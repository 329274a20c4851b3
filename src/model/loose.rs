//! A material whose maps are loose files.

use glam::Vec4;

use super::material::{Binding, Material, Sampler, Scalar, Slot};
use crate::prepare::{self, Feed};

impl Material {
    /// The factors of one that only its maps' names tell of. What it has no map for is that of a
    /// grey, fairly glossy plastic, which shows a normal map well.
    pub fn implied_by(feeds: &[(usize, Feed)]) -> Self {
        let or = |slot: prepare::Slot, without: f32| {
            if feeds.iter().any(|(_, feed)| feed.slot == slot) { 1.0 } else { without }
        };
        let mut material = Self {
            base_color: Vec4::splat(or(prepare::Slot::Albedo, 0.18)).with_w(1.0),
            ..Self::default()
        };
        material.roughness.factor = or(prepare::Slot::Roughness, 0.3);
        material.metalness.factor = or(prepare::Slot::Metalness, 0.0);
        material
    }

    /// Each feed comes with the number of its map.
    pub fn with_maps(mut self, feeds: &[(usize, Feed)]) -> Self {
        // The slot of roughness may get a map that holds no metalness.
        self.metalness.slot = Slot::Metalness;
        for &(map, Feed { slot, channel, is_inverted }) in feeds {
            let read_from = |scalar: &mut Scalar| {
                scalar.channel = channel;
                scalar.slot
            };
            let slot = match slot {
                prepare::Slot::Albedo => Slot::BaseColor,
                prepare::Slot::Normal => {
                    self.normal_scale.y *= if is_inverted { -1.0 } else { 1.0 };
                    Slot::Normal
                }
                prepare::Slot::Roughness => {
                    self.has_gloss = is_inverted;
                    read_from(&mut self.roughness)
                }
                prepare::Slot::Metalness => read_from(&mut self.metalness),
                prepare::Slot::Occlusion => read_from(&mut self.occlusion),
            };
            self.bindings[slot as usize] = Some(Binding::of(map, Sampler::default()));
        }
        self
    }
}
