//! The one chooser: which variant each texture gets on a platform.
//!
//! Each texture has a [`Ladder`](ladder::Ladder) of variants that were tried, and the allocator
//! takes one rung of each. What a rung loses is known in one of two ways: `gated` holds a texture
//! to its role's gates, and `rendered` draws the model or the material that its maps belong to.

mod allocate;
mod blind;
mod gated;
mod goals;
mod ladder;
mod rendered;
mod target;
mod variants;

pub(crate) use blind::{BlindTest, ROUNDS};
pub(crate) use gated::{
    Check, Entrant, Evidence, Gate, Thresholds, Verdict, evidence, front, pick, pick_all,
    pick_usable, try_all, try_for_pick,
};
pub(crate) use goals::{Budget, Bytes, Goals};
pub(crate) use ladder::{Pick, Reason};
pub(crate) use rendered::{
    DEFAULT_FLIP, ImageKind, LooseMap, MapPick, MapRequest, MaterialPicks, MaterialRequest,
    ModelPicks, ModelRequest, Wanted,
};
pub use target::Platform;
pub(crate) use target::Target;
pub(crate) use variants::{SurfaceVariants, variants, variants_on_surfaces};
