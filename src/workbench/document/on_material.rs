//! A document as one of a loose material's maps.

use super::{Document, DocumentId, Origin};
use crate::choose::{Platform, Target};
use crate::pipeline::{SourceSettings, Variant};
use crate::recipe::{Context, Examination, Gates, Member, RenderedPick};

/// All that advice on its material depends on, in a form that another thread can take.
#[derive(Clone, PartialEq)]
pub(crate) struct LooseTexture {
    pub id: DocumentId,
    origin: Origin,
    reads: u32,
    input: SourceSettings,
    context: Context,
    own_pick: Option<Variant>,
}

impl LooseTexture {
    pub fn member(&self, target: Target) -> Member<'_> {
        let Self { origin, input, context, own_pick, .. } = self;
        let open = |input: &_| origin.open(input);
        let examination = Examination::new(origin.source().cloned(), input, context, target, open);
        Member {
            name: origin.path_or_name().to_owned(),
            input,
            context,
            own_pick: *own_pick,
            examination,
        }
    }
}

impl Document {
    /// `None` for a model's map.
    pub fn as_loose_texture(&self, platform: Platform) -> Option<LooseTexture> {
        self.origin.map_name().is_none().then(|| LooseTexture {
            id: self.id,
            origin: self.origin.clone(),
            reads: self.reads,
            input: self.settings.input.clone(),
            context: self.context.clone(),
            own_pick: self.settings.own_pick(platform),
        })
    }

    pub fn rendered_pick(&self, platform: Platform) -> Option<&RenderedPick> {
        self.rendered_picks.get(&platform)
    }

    /// With `None`, it is advised by its role's gates again.
    pub fn take_rendered_pick(&mut self, platform: Platform, pick: Option<RenderedPick>) {
        self.rendered_picks.remove(&platform);
        if let Some(pick) = pick {
            self.settings.set_advised(platform, Some(pick.variant), Gates::default());
            self.rendered_picks.insert(platform, pick);
        }
    }

    /// Whether it is chosen for together with the other maps of a model or a material.
    pub fn is_advised_rendered(&self, platform: Platform) -> bool {
        self.origin.map_name().is_some() || self.rendered_picks.contains_key(&platform)
    }
}
