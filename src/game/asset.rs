//! One texture of a game project.

use std::path::PathBuf;

use super::usage::{Binding, Use};
use super::{godot, unity};
use crate::choose::Platform;
use crate::container::Header;
use crate::engine::Engine;
use crate::pipeline::{Reference, Source, SourceSettings, Variant};
use crate::prepare::{Role, Stack};
use crate::texture::{Format, Shape};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Asset {
    pub path: PathBuf,
    /// Godot's UID or Unity's GUID, which stays when the file is renamed.
    pub id: Option<String>,
    pub header: Header,
    pub import: Import,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Import {
    Godot(godot::Import),
    Unity(unity::Import),
}

/// A texture as a game loads it today.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shipped {
    pub format: Format,
    pub shape: Shape,
    /// The file that holds these very texels, if there is one.
    pub file: Option<PathBuf>,
}

impl Shipped {
    pub fn gpu_bytes(&self) -> u64 {
        self.shape.total_bytes(self.format)
    }

    /// Such as `BC1 1024x512`.
    pub fn label(&self) -> String {
        format!("{} {}x{}", self.format.label(), self.shape.width, self.shape.height)
    }

    /// The variant of ours that comes nearest to it.
    pub fn variant(&self, reference: &Reference, engine: Engine) -> Variant {
        let shape = reference.texture.shape();
        let variant = Variant { engine, ..Variant::of(self.format) }
            .scaled(self.shape.width as f32 / shape.width as f32);
        if variant.scaled_size(shape) == self.shape.surface_size(0) {
            variant.unfitted()
        } else {
            variant
        }
    }

    pub(super) fn with_mips_if(has_mips: bool, format: Format, top: Shape) -> Self {
        let levels = if has_mips { top.full_level_count() } else { 1 };
        Self { format, shape: Shape { levels, ..top }, file: None }
    }
}

impl Asset {
    pub fn source(&self) -> Source {
        self.source_at(self.path.clone())
    }

    /// With its path spelled in another way.
    pub fn source_at(&self, path: PathBuf) -> Source {
        match &self.import {
            Import::Unity(import) if import.is_cube() => Source::Stack(Stack::Cube, vec![path]),
            _ => Source::File(path),
        }
    }

    /// Why texlens cannot choose for it, if it cannot.
    pub fn obstacle(&self) -> Option<&'static str> {
        match &self.import {
            Import::Godot(import) => import.obstacle,
            Import::Unity(import) => import.obstacle(),
        }
    }

    pub(super) fn usage(&self) -> Use {
        let imported_as = match &self.import {
            Import::Godot(import) => import.reading(&self.bindings),
            Import::Unity(import) => import.reading(),
        };
        Use::of(&self.bindings, imported_as)
    }

    /// What the project says of it, and else what its name does.
    pub fn likely_role(&self) -> Role {
        let known =
            self.usage().role().filter(|role| !role.is_picture() || !self.header.format.is_float());
        known.unwrap_or_else(|| crate::prepare::role_by_name(&self.path, self.header.format))
    }

    /// Its `.import` or `.meta` file.
    pub fn settings_path(&self) -> PathBuf {
        let extension = if matches!(self.import, Import::Godot(_)) { "import" } else { "meta" };
        self.path.with_added_extension(extension)
    }

    /// Its settings without ours, for telling when they have changed.
    pub fn studio_text(&self) -> String {
        match &self.import {
            Import::Godot(import) => import.studio_text(),
            Import::Unity(import) => import.studio_text(),
        }
    }

    /// How the studio's own settings prepare it, whatever has been applied since. A role that the
    /// user has `stated` outranks the project's. `role` is the one in effect, if that is known.
    pub fn input(
        &self,
        platform: Platform,
        stated: Option<Role>,
        role: Option<Role>,
    ) -> SourceSettings {
        let (mut input, has_settings) = match &self.import {
            Import::Godot(import) => (import.input(&self.header), import.has_settings()),
            Import::Unity(import) => (import.input(&self.header, platform), import.has_settings),
        };
        let usage = self.usage();
        if stated.is_none_or(|stated| usage.role() == Some(stated))
            && (has_settings || !self.bindings.is_empty())
        {
            usage.complete(&mut input);
        }
        if role == Some(Role::Exact) && has_settings && input.mips {
            // By itself, this role would get no mips.
            input.options.levels = Some(u32::BITS);
        }
        input.options.wrap |= self.is_on_surfaces() && matches!(self.import, Import::Godot(_));
        input
    }

    pub fn shipped(&self, platform: Platform) -> Shipped {
        match &self.import {
            Import::Godot(import) => import.shipped(self, platform),
            Import::Unity(import) => import.shipped(&self.header, platform),
        }
    }

    /// The variant as the engine can take it from this asset, if it can at all.
    pub fn suited(&self, variant: Variant, reference: &Reference) -> Option<Variant> {
        match &self.import {
            Import::Godot(_) => godot::suited(variant, reference),
            Import::Unity(import) => import.suited(variant, reference),
        }
    }

    /// Whether the studio's own settings already give this, so that nothing has to change.
    pub fn is_imported_as(&self, platform: Platform, format: Format, size: [u32; 2]) -> bool {
        match &self.import {
            Import::Godot(import) => import.is_as_good_as(&self.header, format, size),
            Import::Unity(import) => {
                let own = import.as_the_studio_ships(&self.header, platform);
                own.format == format && own.shape.surface_size(0) == size
            }
        }
    }

    pub(super) fn is_on_surfaces(&self) -> bool {
        self.bindings.iter().any(|binding| binding.is_3d)
    }

    /// Each file once.
    pub fn used_by(&self) -> Vec<String> {
        let mut files: Vec<String> = self.bindings.iter().map(|it| it.file.clone()).collect();
        files.sort();
        files.dedup();
        files
    }
}
