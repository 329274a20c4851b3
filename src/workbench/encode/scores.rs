//! A candidate's figures, gathered from its tiles for each surface, each level and the whole.

use std::collections::HashMap;
use std::sync::Arc;

use crate::measure::{Figures, Scale, Tally};
use crate::texture::SurfaceId;

/// What a set of figures covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scope {
    Surface(SurfaceId),
    /// All layers, faces and slices of a level.
    Level(u32),
    Whole,
}

impl From<SurfaceId> for Scope {
    fn from(surface: SurfaceId) -> Self {
        Self::Surface(surface)
    }
}

#[derive(Default)]
struct Unfinished {
    tiles_left: usize,
    tally: Tally,
}

#[derive(Default)]
pub(super) struct Scores {
    /// For the quick pass and for the thorough one.
    unfinished: HashMap<(Scope, bool), Unfinished>,
    figures: HashMap<Scope, Arc<Figures>>,
}

fn scopes(surface: SurfaceId) -> [Scope; 3] {
    [Scope::Surface(surface), Scope::Level(surface.level), Scope::Whole]
}

impl Scores {
    /// Every surface must be announced before any tile is added.
    pub fn expect(&mut self, surface: SurfaceId, tiles: usize) {
        for key in scopes(surface).into_iter().flat_map(|scope| [(scope, false), (scope, true)]) {
            self.unfinished.entry(key).or_default().tiles_left += tiles;
        }
    }

    /// Returns whether that completed any figures.
    pub fn add(
        &mut self,
        surface: SurfaceId,
        is_thorough: bool,
        share: &Tally,
        scale: &Scale,
    ) -> bool {
        let mut is_news = false;
        for scope in scopes(surface) {
            let Some(unfinished) = self.unfinished.get_mut(&(scope, is_thorough)) else { continue };
            unfinished.tally.add(share);
            unfinished.tiles_left -= 1;
            if unfinished.tiles_left == 0 {
                self.figures.insert(scope, Arc::new(unfinished.tally.figures(scale)));
                // The thorough figures include the quick ones, which must not replace them.
                self.unfinished.remove(&(scope, false));
                self.unfinished.remove(&(scope, is_thorough));
                is_news = true;
            }
        }
        is_news
    }

    pub fn figures(&self, scope: Scope) -> Option<Arc<Figures>> {
        self.figures.get(&scope).cloned()
    }
}
