//! What each engine loads, and where its standard material reads it. docs/engines.md is made from this.

mod detect;
mod table;
#[cfg(test)]
mod tests;

use strum::{EnumMessage, IntoStaticStr, VariantArray};

pub(crate) use table::unreal_setting;

use crate::container::{Container, DdsHeader};
use crate::prepare::GreyUse;
use crate::texture::{Channels, Format, Scheme};

/// What loads the textures.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Godot 4.
    #[strum(message = "Godot")]
    Godot,
    /// Unity 6.
    #[strum(message = "Unity")]
    Unity,
    /// Unreal Engine 5.
    #[strum(message = "Unreal")]
    Unreal,
    /// Bevy.
    #[strum(message = "Bevy")]
    Bevy,
    /// three.js.
    #[strum(message = "three.js")]
    Three,
    /// A renderer that follows the graphics APIs' own conventions.
    #[default]
    #[strum(message = "Custom")]
    Custom,
}

/// One engine's row of the table.
pub(crate) struct Facts {
    /// The first that has a format is the one that is written by default. Empty if anything loads.
    pub loads: &'static [Load],
    pub whole_blocks: WholeBlocks,
    /// It takes a file's first row for the picture's bottom.
    pub is_bottom_first: bool,
    pub normals: Normals,
    /// The channel that is read, for each [`GreyUse`] in its order.
    pub grey_channels: [usize; 5],
    /// Otherwise its games take a desktop's formats on the web.
    pub has_basis_for_web: bool,
    /// It takes no blocks, so a pick is a setting to make there, and the preview an estimate.
    pub encodes_itself: bool,
    /// It gives an uncompressed file the nearest filter.
    pub leaves_plain_unfiltered: bool,
    pub gltf_basis: GltfBasis,
    /// What a web page downloads to transcode Basis Universal, gzipped. 0 where that is built in.
    pub transcoder_bytes: u64,
    /// As a file, and under glTF's `EXT_texture_webp`.
    pub loads_webp: bool,
}

/// Formats that load from one container.
#[derive(Clone, Copy)]
pub(crate) struct Load {
    pub formats: &'static [Format],
    pub container: Container,
    pub dds_header: DdsHeader,
    pub tag: Tag,
}

/// What a file's sRGB tag must be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tag {
    /// The engine is told in another way.
    Ignored,
    /// The engine believes it.
    ByRole,
    /// The engine is told in another way, and refuses or misdraws a file with the other tag.
    AlwaysLinear,
    AlwaysSrgb,
    /// The engine believes it, and refuses a linear file, so the format cannot hold data.
    ColorOnly,
}

/// The formats whose top level must have no part-filled block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WholeBlocks {
    OfBcn,
    OfAll,
}

/// Where a normal's Z comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Normals {
    /// It is rebuilt from red and green.
    Rebuilt,
    /// It is rebuilt if the format has two channels, and otherwise read from blue.
    RebuiltIfMissing,
    /// It is rebuilt on desktops, and read from blue on phones.
    RebuiltForBcn,
}

/// What becomes of Basis Universal images in a glTF file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GltfBasis {
    Transcoded,
    /// sRGB ones become RGBA8.
    ColorExpanded,
    NotLoaded,
}

impl Engine {
    /// `None` if the engine refuses or misdraws such a file.
    pub(crate) fn load(self, format: Format, container: Container) -> Option<Load> {
        let loads = self.facts().loads;
        if container == Container::Webp && !self.facts().loads_webp {
            return None;
        } else if loads.is_empty() || format.is_picture() {
            let (dds_header, tag) = (DdsHeader::Auto, Tag::Ignored);
            return container.holds(format).then_some(Load {
                formats: &[],
                container,
                dds_header,
                tag,
            });
        }
        loads
            .iter()
            .copied()
            .find(|load| load.container == container && load.formats.contains(&format))
    }

    /// Those that the engine loads the format from, the usual one first.
    pub(crate) fn containers(self, format: Format) -> Vec<Container> {
        let loads = self.facts().loads;
        if loads.is_empty() || format.is_picture() {
            let mut containers = Container::holding(format);
            containers.retain(|container| self.load(format, *container).is_some());
            containers.sort_by_key(|container| *container != Container::usual_for(format));
            return containers;
        }
        let with_it = loads.iter().filter(|load| load.formats.contains(&format));
        with_it.map(|load| load.container).collect()
    }

    /// Whether a texture of colour, or of data, can be loaded in this format.
    pub(crate) fn loads(self, format: Format, is_color: bool) -> bool {
        let loads = self.containers(format).into_iter().filter_map(|it| self.load(format, it));
        loads.into_iter().any(|load| is_color || load.tag != Tag::ColorOnly)
    }

    pub(crate) fn needs_whole_blocks(self, format: Format) -> bool {
        match self.facts().whole_blocks {
            WholeBlocks::OfBcn => matches!(format.scheme(), Scheme::Bc(_)),
            WholeBlocks::OfAll => format.is_compressed(),
        }
    }

    /// Whether a normal map in this format has its Z rebuilt from red and green.
    pub(crate) fn rebuilds_z(self, format: Format) -> bool {
        match self.facts().normals {
            Normals::Rebuilt => true,
            Normals::RebuiltIfMissing => format.channels() == Channels::RG,
            Normals::RebuiltForBcn => matches!(format.scheme(), Scheme::Bc(_)),
        }
    }

    /// The channels that a grey map must be in. With no known use, those of every use.
    pub(crate) fn grey_channels(self, usage: Option<GreyUse>) -> Channels {
        let all = self.facts().grey_channels;
        let read = usage.map_or(&all[..], |usage| std::slice::from_ref(&all[usage as usize]));
        Channels(std::array::from_fn(|channel| read.contains(&channel)))
    }
}
