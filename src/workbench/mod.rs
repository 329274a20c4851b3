//! Open textures, their candidates, and the background work that keeps both up to date.
//!
//! The window only edits what it wants (a role, a list of candidates, what is on screen).
//! [`Workbench::update`] compares that with what exists and starts the work that is missing. Work
//! belongs to whatever wants its result, and is cancelled by being dropped.
//!
//! The layers are `jobs`, `encode`, `display`, `document` and `project`. Each imports only from
//! those before it.

mod display;
mod document;
mod encode;
mod jobs;
mod project;

pub(crate) use display::{
    CELL, CloseupRequest, Freshness, LabBlock, LitMaterial, LitPictures, ModelPictures, Patch,
    Pictures, Scratch, Shot, Staging, View,
};
pub(crate) use document::{Document, DocumentId, Origin, Shortlists};
pub(crate) use encode::{
    Candidate, Destination, Plan, Run, Scope, Status, Subject, Transcode, decoder_name,
};
#[cfg(test)]
pub(crate) use project::tests;
pub(crate) use project::{
    AfterSaving, Catalog, Export, Group, Layout, ModelAims, ModelExport, Planned, Preferences,
    PreviewedModel, Product, Project, Question, Report, SaveRequest, Workbench,
};
