//! What a Basis Universal texture holds besides its blocks.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

use std::sync::Arc;

use super::{Basis, Channels, Presentation, Scheme, Swizzle, Texture};

/// The channel configurations of ETC1S and UASTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, VariantArray, IntoStaticStr, EnumMessage)]
#[strum(serialize_all = "kebab-case")]
pub(crate) enum BasisChannels {
    #[strum(message = "RGB")]
    Rgb,
    #[strum(message = "RGBA")]
    Rgba,
    #[strum(serialize = "r", message = "Red")]
    Red,
    #[strum(serialize = "rg", message = "Red-Green")]
    RedGreen,
}

impl BasisChannels {
    /// Whether ETC1S needs a second slice for it.
    pub fn has_second_slice(self) -> bool {
        matches!(self, Self::Rgba | Self::RedGreen)
    }
}

/// The coded form of ETC1S, XUASTC or UASTC HDR 6x6, which transcoders read and files hold.
#[derive(Clone, Default)]
pub(crate) struct Streams {
    /// Empty except in ETC1S.
    pub codebooks: Codebooks,
    /// Largest first, each in the order of [`super::Shape::surfaces`]. A texture that was cut to
    /// fewer levels still has them all here.
    pub levels: Vec<Vec<Slices>>,
    /// The layers are frames, and ETC1S's slices are coded in its video syntax.
    pub is_video: bool,
}

/// What all the slices of an ETC1S texture share. Both containers store these bytes as they are.
#[derive(Clone, Default)]
pub(crate) struct Codebooks {
    pub endpoint_count: u16,
    pub endpoints: Vec<u8>,
    pub selector_count: u16,
    pub selectors: Vec<u8>,
    /// The Huffman tables of the slices.
    pub tables: Vec<u8>,
}

/// One coded surface.
#[derive(Clone, Default)]
pub(crate) struct Slices {
    pub first: Vec<u8>,
    /// ETC1S's alpha or green.
    pub second: Option<Vec<u8>>,
    /// A frame of video that builds on the one before.
    pub is_predicted: bool,
}

/// Set only on Basis textures.
#[derive(Clone, Default)]
pub(super) struct SideData {
    channels: Option<BasisChannels>,
    is_rrrg: bool,
    streams: Option<Arc<Streams>>,
    second_slice: Option<Arc<Texture>>,
}

impl Texture {
    /// `None` unless the format is a Basis one.
    pub(crate) fn basis_channels(&self) -> Option<BasisChannels> {
        let usual = match self.format.scheme() {
            Scheme::Basis(Basis::Uastc | Basis::Xuastc) => BasisChannels::Rgba,
            Scheme::Basis(_) => BasisChannels::Rgb,
            _ => return None,
        };
        Some(self.basis.channels.unwrap_or(usual))
    }

    /// For UASTC, whose Red is stored as RRR1 and whose Red-Green as RG01.
    pub(crate) fn set_basis_channels(&mut self, channels: BasisChannels) {
        (self.basis.channels, self.basis.is_rrrg) = (Some(channels), false);
    }

    /// Marks UASTC as Red-Green in its other arrangement.
    pub(crate) fn set_rrrg(&mut self) {
        (self.basis.channels, self.basis.is_rrrg) = (Some(BasisChannels::RedGreen), true);
    }

    /// Whether this is Red-Green stored as RRRG, as it always is in ETC1S.
    pub(crate) fn is_rrrg(&self) -> bool {
        self.basis_channels() == Some(BasisChannels::RedGreen)
            && (self.basis.is_rrrg || self.format.scheme() == Scheme::Basis(Basis::Etc1s))
    }

    pub(crate) fn streams(&self) -> Option<&Streams> {
        self.basis.streams.as_deref()
    }

    /// The ETC1 blocks of ETC1S's alpha or green. The texture's own are those of the first slice.
    pub(crate) fn second_slice(&self) -> Option<&Texture> {
        self.basis.second_slice.as_deref()
    }

    /// Both must be what the texture's blocks were decoded from and with.
    pub(crate) fn set_streams(&mut self, streams: Streams, second_slice: Option<Texture>) {
        self.basis.streams = Some(Arc::new(streams));
        self.basis.second_slice = second_slice.map(Arc::new);
    }

    /// Its presentation, where a Basis configuration gives the swizzle unless the file has one.
    pub(crate) fn shown_presentation(&self) -> Presentation {
        let implied = match self.basis_channels() {
            _ if self.presentation.swizzle != Swizzle::default() => None,
            Some(BasisChannels::Red) => Swizzle::parse("r001"),
            Some(BasisChannels::RedGreen) if self.is_rrrg() => Swizzle::parse("ra01"),
            Some(BasisChannels::RedGreen) => Swizzle::parse("rg01"),
            _ => None,
        };
        Presentation { swizzle: implied.unwrap_or(self.presentation.swizzle), ..self.presentation }
    }

    /// The stored channels that hold data, copies included.
    pub(crate) fn stored_channels(&self) -> Channels {
        match self.basis_channels() {
            Some(BasisChannels::Rgb | BasisChannels::Red) => Channels::RGB,
            Some(BasisChannels::RedGreen) if !self.is_rrrg() => Channels::RG,
            Some(_) => Channels::RGBA,
            None => self.data_channels.unwrap_or(self.format.channels()),
        }
    }
}
