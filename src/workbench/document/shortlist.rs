//! The formats that the user last compared, which follow them to the next texture of the same role.

use std::collections::HashMap;

use super::Document;
use crate::pipeline::Variant;
use crate::prepare::Role;
use crate::workbench::encode::Plan;

pub(crate) type Shortlists = HashMap<Role, Vec<Variant>>;

impl Document {
    /// Gives the shortlist the user's changes, or else takes it in place of the usual candidates.
    pub(super) fn follow_shortlist(&mut self, shortlists: &mut Shortlists) {
        let Some(reference) = self.loaded().map(|loaded| loaded.reference.clone()) else { return };
        if std::mem::take(&mut self.has_edited_candidates) {
            self.usual_plans.clear();
            // A target size is one texture's own.
            let variants = self.candidates.iter().filter_map(|it| it.plan.variant());
            let variants: Vec<Variant> = variants.filter(|it| it.aim.is_none()).collect();
            if !variants.is_empty() && self.advised_for.is_none() && self.origin.map().is_none() {
                shortlists.insert(reference.role, variants);
            }
        }
        let Some(shortlist) =
            shortlists.get(&reference.role).filter(|_| !self.usual_plans.is_empty())
        else {
            return;
        };
        // A list that was made on an opaque texture must not cost this one its alpha.
        let keeps_alpha = |variant: &&Variant| {
            let format = variant.settings.format;
            format.channels().has_alpha() || format.is_basis() || !reference.content().has_alpha()
        };
        let plans = shortlist
            .iter()
            .filter(keeps_alpha)
            .map(|it| Plan::of(Variant { engine: self.engine, ..*it }));
        let plans: Vec<Plan> = plans.collect();
        if plans.is_empty() || plans == self.usual_plans {
            return;
        }
        let selected = self.candidates.get(self.selected).map(|it| it.plan.clone());
        self.candidates.retain(|it| !self.usual_plans.contains(&it.plan));
        for plan in &plans {
            self.show_plan(plan.clone());
        }
        self.selected =
            self.candidates.iter().position(|it| Some(&it.plan) == selected.as_ref()).unwrap_or(0);
        self.usual_plans = plans;
    }
}
