//! Reading a texture and preparing its reference. Runs off the UI thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Origin, Plan, Reference};
use crate::codec::EncodeSettings;
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};
use crate::prepare::{self, Options, Preparation, Prepared, Role, RoleGuess};
use crate::samples::SAMPLES;
use crate::texture::{ColorSpace, Swizzle, Texture};

/// Everything that decides a reference. A load is stale when the wanted request differs.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct LoadRequest {
    /// Goes up each time that the file has to be read again.
    pub edition: u32,
    /// `None` follows the guess.
    pub role: Option<Role>,
    pub mips: bool,
    pub options: Options,
    pub apply_swizzle: bool,
}

impl LoadRequest {
    /// A texture of the file, with the user's corrections to how it is shown.
    pub fn presented(self, texture: &Texture) -> Texture {
        let mut texture = texture.clone();
        texture.presentation.flip_y ^= self.options.flip;
        if !self.apply_swizzle {
            (texture.presentation.swizzle, texture.presentation.rebuild_z) =
                (Swizzle::default(), false);
        }
        texture
    }
}

pub(super) struct LoadResult {
    pub file: Arc<TextureFile>,
    pub guess: RoleGuess,
    pub reference: Arc<Reference>,
    pub notices: Vec<String>,
    pub default_plans: Vec<Plan>,
}

/// The file at `path` or the textures under it, in the canonical form that the watcher reports.
pub(super) fn list(path: &Path) -> Result<Vec<PathBuf>> {
    let canonical = path.canonicalize().map_err(|error| Error::io(error).in_file(path))?;
    if !canonical.is_dir() {
        return Ok(vec![canonical]);
    }
    let textures = container::textures_in_folder(&canonical)?;
    if textures.is_empty() {
        return Err(Error::usage("the folder holds no textures").in_file(path));
    }
    Ok(textures)
}

/// `already_read` saves reading the file again when only the preparation changed.
pub(super) fn load(
    origin: &Origin,
    layer: Option<&str>,
    already_read: Option<Arc<TextureFile>>,
    request: LoadRequest,
) -> Result<LoadResult> {
    let name = origin.path_or_name();
    let file = match (already_read, origin) {
        (Some(file), _) => file,
        (None, Origin::Source(source)) => Arc::new(source.open(layer)?),
        (None, Origin::Sample(index)) => Arc::new(container::read(SAMPLES[*index].bytes, name)?),
    };
    let source = request.presented(&file.texture);
    let guess = origin
        .source()
        .map_or_else(|| prepare::guess_file_role(name, &file), |source| source.guess_role(&file));
    let role = request.role.unwrap_or(guess.role);
    // The source is already flipped.
    let options = Options { flip: false, ..request.options };
    let is_compressed = file.texture.format().is_compressed();
    let Prepared { texture, mut notices } = if is_compressed && options == Options::default() {
        // A compressed file is shown as it is, so that its own blocks and mips can be inspected.
        let mut texture = source;
        texture.color_space =
            ColorSpace::srgb_if(role.color_space().is_srgb() && !texture.format().is_float());
        Prepared { texture, notices: Vec::new() }
    } else {
        let preparation = Preparation { role, mips: request.mips, options };
        prepare::prepare(&source, &preparation).map_err(|error| error.in_file(name))?
    };
    notices.extend(prepare::warnings(&file, role));
    let default_plans = if file.payloads.len() > 1 {
        let encodings =
            file.payloads.iter().filter(|payload| payload.texture.format().is_compressed());
        encodings.map(|payload| Plan::Payload(payload.name, payload.texture.format())).collect()
    } else if is_compressed {
        Vec::new()
    } else {
        prepare::default_formats(role, &texture)
            .into_iter()
            .map(EncodeSettings::new)
            .map(Plan::Encode)
            .collect()
    };
    Ok(LoadResult {
        file,
        guess,
        reference: Arc::new(Reference::new(texture, role)),
        notices,
        default_plans,
    })
}
