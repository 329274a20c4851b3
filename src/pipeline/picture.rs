//! A decoded surface as an ordinary image, for `decode` and the window's export.

use std::path::Path;

use crate::container::{self, Container, Content, Written};
use crate::disk::NewFile;
use crate::error::Result;
use crate::prepare::{self, Role};
use crate::texture::{SurfaceId, Texture};

/// What a user should see of a texture in this role, or with no role, its values as stored.
pub(crate) fn picture(
    texture: &Texture,
    surface: SurfaceId,
    role: Option<Role>,
    container: Container,
) -> Result<Written> {
    let content = match role {
        None => Content::Stored,
        Some(role @ Role::Normal) => {
            Content::Normals { is_signed: prepare::holds_signed_floats(texture, role) }
        }
        Some(role) if role.is_data() => Content::Data,
        Some(_) => Content::Light,
    };
    container::write_surface(texture, surface, content, container)
}

/// A file for each surface, with the notices of them all. Each is named `stem`, and then by those
/// of its level, layer, face and slice that the texture has several of: `sky_level2_face5.png`.
pub(crate) fn all_pictures(
    texture: &Texture,
    role: Option<Role>,
    container: Container,
    stem: &Path,
) -> Result<(Vec<NewFile>, Vec<String>)> {
    let shape = texture.shape();
    let mut files = Vec::new();
    let mut notices = Vec::new();
    for surface in (0..shape.levels).flat_map(|level| shape.surfaces(level)) {
        let mut name = stem.as_os_str().to_owned();
        for (word, index, count) in [
            ("level", surface.level, shape.levels),
            ("layer", surface.layer, shape.layers),
            ("face", surface.face, shape.faces),
            ("slice", surface.slice, shape.depth),
        ] {
            if count > 1 {
                name.push(format!("_{word}{index}"));
            }
        }
        let mut written = picture(texture, surface, role, container)?;
        written.notices.retain(|notice| !notices.contains(notice));
        notices.extend(written.notices);
        let path = Path::new(&name).with_added_extension(container.extensions()[0]);
        files.push(NewFile { path, bytes: written.bytes });
    }
    Ok((files, notices))
}
