//! The letters by which OpenGL and PVR spell a plain texel.

use crate::texture::Component;

pub(super) fn letter_of(component: Component) -> u8 {
    match component {
        Component::Channel(channel) => b"rgba"[channel],
        Component::Luminance => b'l',
        Component::Exponent => b'e',
        Component::Unused => b'x',
    }
}
