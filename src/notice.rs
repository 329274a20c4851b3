//! What was repaired, assumed or lost on the way, as a value that each front end puts into words.
//!
//! A notice is for what the user can act on. What they asked for, and what loses nothing, gets none.

use std::fmt;
use std::path::PathBuf;

use crate::disk::Listing;
use crate::names::Named;
use crate::texture::{Channels, Format, Packing, Scheme};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Notice {
    /// What a file's reader repaired or assumed, or its writer could not record, in their words.
    /// It concerns the file alone, and names no option.
    File(String),
    BrokenLink(PathBuf),
    /// A link to a folder that holds the one which is being listed.
    LinkUpward(PathBuf),
    /// A model names images outside its folder, which were not read.
    OutsideModelFolder,
    DefaultFlipMissed {
        wanted: f64,
        nearest: f64,
    },

    Ignored {
        option: OptionName,
        cause: Idleness,
    },
    LooksPacked(Packing),
    ReadAsDxt5nm,
    DataTaggedSrgb,
    GreyNormals,
    /// With the share of the texels, from 0 to 1.
    NormalsNotUnitLength(f32),
    NothingCutOut,
    /// The format spends bytes on an alpha channel that is all opaque.
    IdleAlpha,
    AlreadyCompressed(Format),
    AlreadyPremultiplied,
    NoAlphaToBleed,
    MipsRebuilt,
    /// With the values that 0 and 1 now stand for.
    RangeMapped([f32; 2]),
    SignedValuesMapped,
    ClampedToRange {
        texels: u64,
    },
    HighlightsClamped {
        texels: u64,
    },

    /// To the next size that the format takes.
    Fitted {
        from: [u32; 2],
        to: [u32; 2],
        is_padded: bool,
        format: Format,
    },
    PartFilledBlocks {
        format: Format,
        size: [u32; 2],
    },
    NotSquare {
        format: Format,
        size: [u32; 2],
    },
    OneSliceIn3dBlocks(Format),
    /// `stored_as` is the format's label, with the channels that Basis Universal keeps.
    AlphaDropped {
        stored_as: String,
        suggests_bc1a: bool,
    },
    ColorsDropped {
        stored_as: String,
        kept: Channels,
    },
    NoSrgbVariant {
        stored_as: String,
    },
    AlphaMadeOneBit {
        format: Format,
        texels: u64,
    },
    /// With the counts of texels that are no longer opaque, and no longer clear.
    AlphaDrifted {
        format: Format,
        opaque: u64,
        clear: u64,
    },
    AlphaTakenByLayout,
    ObjectSpaceNormals(Format),
    PrecisionLost(Format),
    Clamped {
        format: Format,
        values: Unstorable,
        texels: u64,
    },
    HdrInLdrFormat(Format),
    RdoWithoutZstd,

    // Each with the engine's name.
    EngineLacksFormat {
        engine: &'static str,
        format: Format,
    },
    EngineNeedsContainer {
        engine: &'static str,
        format: Format,
        extension: &'static str,
    },
    EngineReadsChannel {
        engine: &'static str,
        format: Format,
        channel: usize,
    },
    EngineEncodesItself {
        engine: &'static str,
        /// What asks it for the format.
        setting: &'static str,
        longest_side: u32,
    },
    EngineLeavesUnfiltered {
        engine: &'static str,
    },
    EngineExpandsGltfBasis {
        engine: &'static str,
    },
}

/// An option, by its key in recipes and its words in the window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct OptionName {
    pub key: &'static str,
    pub label: &'static str,
}

/// Why an option does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Idleness {
    Format(Format),
    /// With the role's name.
    Role(&'static str),
    AlphaIsNotOpacity,

    NoModel,
}

/// Values that a format cannot hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unstorable {
    Below(f32),
    Above(f32),
    NotNumbers,
}

impl Notice {
    pub fn of_file(sentences: &[String]) -> Vec<Self> {
        sentences.iter().cloned().map(Self::File).collect()
    }

    /// For what the listing passed over.
    pub fn of_listing(listing: &Listing) -> Vec<Self> {
        let broken = listing.broken_links.iter().cloned().map(Self::BrokenLink);
        broken.chain(listing.links_upward.iter().cloned().map(Self::LinkUpward)).collect()
    }
}

/// In the words of the window and the library.
pub(crate) fn sentences(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(Notice::to_string).collect()
}

impl fmt::Display for Notice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(sentence) => out.write_str(sentence),
            Self::BrokenLink(path) => {
                write!(out, "The link {} leads nowhere, so it is left out.", path.display())
            }
            Self::LinkUpward(path) => write!(
                out,
                "The link {} leads to a folder above this one, so it is not followed.",
                path.display()
            ),
            Self::OutsideModelFolder => out.write_str(
                "Images outside the model's folder are read only if you allow it.",
            ),
            Self::DefaultFlipMissed { wanted, nearest } => write!(
                out,
                "The default of a mean FLIP of {wanted} cannot be reached; the nearest is {nearest:.4}."
            ),
            Self::Ignored { option, cause } => {
                write!(out, "{cause}, so \"{}\" is ignored.", option.label)
            }
            Self::LooksPacked(packing) => write!(
                out,
                "The texels look like {}. If they are, set \"Read as\" to that.",
                packing.label()
            ),
            Self::ReadAsDxt5nm => out.write_str("The normals have X in alpha and Y in green, so they are read as DXT5nm."),
            Self::DataTaggedSrgb => out.write_str(
                "The file is tagged as sRGB but holds data, so a GPU would bend its values. Store it \
                 as linear.",
            ),
            Self::GreyNormals => {
                out.write_str("The texels are grey, so they are not normals. Is it a height map?")
            }
            Self::NormalsNotUnitLength(share) => write!(
                out,
                "About {:.0}% of the normals are not unit length, so formats that rebuild Z will \
                 shade them differently.",
                share * 100.0
            ),
            Self::NothingCutOut => out.write_str("Every texel is opaque, so nothing is cut out."),
            Self::IdleAlpha => out.write_str(
                "The alpha channel is all opaque, so a format without alpha loses nothing.",
            ),
            Self::AlreadyCompressed(format) => write!(
                out,
                "The source is already compressed as {}; another format or size adds to that loss.",
                format.label()
            ),
            Self::AlreadyPremultiplied => {
                out.write_str("The source is already premultiplied, so its colour is left as it is.")
            }
            Self::NoAlphaToBleed => out.write_str(
                "Bleeding and premultiplying need straight alpha, and the source has none.",
            ),
            Self::MipsRebuilt => out.write_str("The source's own mips were rebuilt."),
            Self::RangeMapped([least, most]) => {
                write!(out, "Values from {least} to {most} were mapped to 0 to 1.")
            }
            Self::SignedValuesMapped => {
                out.write_str("The source holds signed values; -1 to 1 was mapped to 0 to 1.")
            }
            Self::ClampedToRange { texels } => {
                write!(out, "Clamped {} outside that range.", texels_text(*texels))
            }
            Self::HighlightsClamped { texels } => write!(
                out,
                "Clamped {} to the range 0 to 1; the HDR role keeps bright values.",
                texels_text(*texels)
            ),
            Self::Fitted { from, to, is_padded, format } => write!(
                out,
                "{} from {} to {}, the next size that {} takes.",
                if *is_padded { "Padded" } else { "Resized" },
                size_text(*from),
                size_text(*to),
                format.label()
            ),
            Self::PartFilledBlocks { format, size } => {
                out.write_str(&part_filled_blocks(*format, *size, "resizing or padding"))
            }
            Self::NotSquare { format, size } => write!(
                out,
                "Apple hardware takes {} only in squares, and this is {}.",
                format.label(),
                size_text(*size)
            ),
            Self::OneSliceIn3dBlocks(format) => write!(
                out,
                "{} has blocks {} slices deep and the texture has one slice, so most of each block \
                 is wasted; a 2D footprint suits it better.",
                format.label(),
                format.block_size()[2]
            ),
            Self::AlphaDropped { stored_as, suggests_bc1a } => write!(
                out,
                "{stored_as} stores no alpha, so the source's alpha is ignored{}.",
                if *suggests_bc1a { "; BC1 alpha (bc1a) keeps 1 bit of it" } else { "" }
            ),
            Self::ColorsDropped { stored_as, kept } => {
                write!(out, "{stored_as} stores only {kept}, so the other colour channels are dropped.")
            }
            Self::NoSrgbVariant { stored_as } => write!(
                out,
                "{stored_as} has no sRGB variant: the values stay sRGB-encoded, for a shader to convert."
            ),
            Self::AlphaMadeOneBit { format, texels } => write!(
                out,
                "{} has 1-bit alpha: partial alpha in {} becomes 0 or 1.",
                format.label(),
                texels_text(*texels)
            ),
            Self::AlphaDrifted { format, opaque, clear } => write!(
                out,
                "In {}, alpha left 255 in {} and left 0 in {}.",
                format.label(),
                texels_text(*opaque),
                texels_text(*clear)
            ),
            Self::AlphaTakenByLayout => out.write_str(
                "The dxt5nm layout puts X in alpha, so the source's own alpha is dropped.",
            ),
            Self::ObjectSpaceNormals(format) => write!(
                out,
                "Some normals have Z below 0, as in an object space map. Here {} stores only X and \
                 Y, so they will point the wrong way; use three channels, as in BC7.",
                format.label()
            ),
            Self::PrecisionLost(format) => write!(
                out,
                "The source is finer than 8 bits and {} is too coarse for it, so smooth slopes may \
                 turn to steps; R16 keeps 16 bits.",
                format.label()
            ),
            Self::Clamped { format, values, texels } => {
                write!(out, "{} cannot hold {values}: {} clamped.", format.label(), texels_text(*texels))
            }
            Self::HdrInLdrFormat(format) => write!(
                out,
                "The source is HDR and {} is not; BC6H, ASTC HDR and float formats keep its range.",
                format.label()
            ),
            Self::EngineLacksFormat { engine, format } => {
                write!(out, "{engine} refuses or misdraws this texture as {}; choose another format.", format.label())
            }
            Self::EngineNeedsContainer { engine, format, extension } => {
                write!(out, "{engine} does not load {} from this kind of file; write a .{extension} file.", format.label())
            }
            Self::EngineReadsChannel { engine, format, channel } => write!(
                out,
                "{engine}'s standard material reads {} of this map, which {} does not store.",
                ["red", "green", "blue"][*channel],
                format.label()
            ),
                        Self::EngineEncodesItself { engine, setting, longest_side } => write!(
                out,
                "{engine} encodes every texture itself: import the source, and set {setting}, and \
                 Maximum Texture Size to {longest_side}. These blocks are only an estimate of its own."
            ),
Self::EngineLeavesUnfiltered { engine } => write!(
                out,
                "{engine} gives an uncompressed file the nearest filter; set its filters after loading it."
            ),
            Self::EngineExpandsGltfBasis { engine } => write!(
                out,
                "{engine} expands a glTF file's Basis colour maps to RGBA8, and the GPU memory is given so. \
                 WebP takes the same memory, and less download."
            ),
            Self::RdoWithoutZstd => {
                out.write_str("RDO saves space only once the file is compressed, and Zstandard is off.")
            }
        }
    }
}

impl fmt::Display for Idleness {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Format(format) => write!(out, "{} has no such setting", format.label()),
            Self::Role(role) => write!(out, "The {role} role has no such step"),
            Self::AlphaIsNotOpacity => out.write_str("Alpha is not opacity"),

            Self::NoModel => out.write_str("The source is no model's map"),
        }
    }
}

impl fmt::Display for Unstorable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Below(0.0) => out.write_str("negative values"),
            Self::Below(least) => write!(out, "values below {least}"),
            Self::Above(most) => write!(out, "values above {most}"),
            Self::NotNumbers => out.write_str("NaN"),
        }
    }
}

/// `fitting` is the front end's name for what brings a size to whole blocks.
pub(crate) fn part_filled_blocks(format: Format, size: [u32; 2], fitting: &str) -> String {
    let [across, down, _] = format.block_size();
    let (who, sides) = match format.scheme() {
        _ if across != down => ("WebGPU takes", format!("multiples of {across} and {down}")),
        Scheme::Bc(_) => ("Direct3D 11, WebGL and WebGPU take", "multiples of 4".to_owned()),
        _ => ("WebGPU takes", format!("multiples of {across}")),
    };
    format!(
        "{who} {} only with sides that are {sides}, and this is {}; {fitting} makes it {}.",
        format.label(),
        size_text(size),
        size_text(format.whole_blocks(size))
    )
}

fn size_text([width, height]: [u32; 2]) -> String {
    format!("{width}x{height}")
}

fn texels_text(count: u64) -> String {
    format!("{count} texel{}", if count == 1 { "" } else { "s" })
}
