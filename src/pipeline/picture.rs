//! A decoded surface as an ordinary image, for `decode` and the window's export.

use crate::container::{self, Container, Content, Written};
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
