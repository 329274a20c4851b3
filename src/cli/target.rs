//! `texlens target`

use clap::ArgGroup;
use serde_json::json;

use super::arguments::{named, one_of};
use super::report::{Report, aligned};
use crate::gpu::{
    ApiName, Device, Feature, Question, Step, Support, api_caveats, api_names, choose_target,
};
use crate::names::Named;
use crate::prepare::Resize;
use crate::texture::{BasisChannels, Format};

#[derive(clap::Args)]
#[command(group = ArgGroup::new("gpu").required(true).args(["supports", "device"]))]
pub(super) struct Arguments {
    /// How the texture is encoded
    #[arg(long, ignore_case = true, value_parser = one_of(&[Format::ETC1S, Format::UASTC], Format::name))]
    codec: Format,
    /// The channels that carry data
    #[arg(long, ignore_case = true, value_parser = named::<BasisChannels>())]
    channels: BasisChannels,
    /// What the GPU has: `none`, or a comma-separated list of astc, bc7, s3tc, rgtc, etc1, etc2, pvrtc
    #[arg(long, value_name = "LIST", value_parser = parse_support)]
    supports: Option<Support>,
    /// A typical device, in place of --supports
    #[arg(long, ignore_case = true, value_parser = named::<Device>())]
    device: Option<Device>,
    /// The top level's size, which decides whether PVRTC1 is possible
    #[arg(long, value_name = "WxH", value_parser = Resize::parse_size)]
    size: Option<[u32; 2]>,
    /// Leave UASTC uncompressed where the GPU has neither ASTC nor BC7
    #[arg(long)]
    high_quality: bool,
}

fn parse_support(list: &str) -> Result<Support, String> {
    if list.eq_ignore_ascii_case("none") {
        return Ok(Support::default());
    }
    let feature = |name: &str| {
        let found = Feature::all().find(|known| known.name().eq_ignore_ascii_case(name.trim()));
        found.ok_or_else(|| {
            let names = Feature::all().map(Feature::name).collect::<Vec<_>>().join(", ");
            format!("{name:?} is not one of {names}; `none` stands alone")
        })
    };
    list.split(',').map(feature).collect()
}

pub(super) fn run(arguments: &Arguments) -> Report {
    let Arguments { codec, channels, supports, device, size, high_quality } = *arguments;
    let support = device.map(Device::support).or(supports).unwrap_or_default();
    let choice = choose_target(&Question { codec, channels, support, size, high_quality });
    let format = choice.format;
    let notices: Vec<_> =
        device.zip(size).and_then(|(device, size)| device.warning(size)).into_iter().collect();

    let mut rows = vec![
        ("Target", format!("{} ({format})", format.label())),
        ("Reason", choice.reason.clone()),
    ];
    for (index, Step { question, answer }) in choice.path.iter().enumerate() {
        let answer = if *answer { "Yes" } else { "No" };
        rows.push((if index == 0 { "Path" } else { "" }, format!("{question} {answer}")));
    }
    rows.extend(choice.caveats.iter().map(|caveat| ("Caveat", caveat.clone())));
    let json = json!({
        "format": format.name(),
        "reason": choice.reason,
        "path": choice.path,
        "caveats": choice.caveats,
        "api": api_names(format),
        "api_caveats": api_caveats(format),
        "notices": notices,
    });
    Report {
        lines: [aligned(&rows), api_lines(format)].concat(),
        json,
        notices,
        ..Report::default()
    }
}

/// A format's names and their caveats, after an empty line. Nothing if no API has the format.
pub(super) fn api_lines(format: Format) -> Vec<String> {
    let names = api_names(format);
    if names.iter().all(|name| name.linear.is_none()) {
        return Vec::new();
    }
    let mut rows = Vec::new();
    for ApiName { api, feature, srgb, linear } in names {
        rows.push((api, feature));
        rows.extend(srgb.map(|name| ("  sRGB", name)));
        rows.extend(linear.map(|name| ("  Linear", name)));
    }
    rows.extend(api_caveats(format).into_iter().map(|caveat| ("Note", caveat)));
    [vec![String::new()], aligned(&rows)].concat()
}
