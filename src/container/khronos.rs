//! The Khronos Data Format specification's codes for primaries and transfer functions.

pub(super) const UNSPECIFIED: u8 = 0;
pub(super) const BT709: u8 = 1;
pub(super) const LINEAR: u8 = 1;
pub(super) const SRGB: u8 = 2;

/// From code 2 on.
const PRIMARIES: [&str; 10] = [
    "BT.601 (EBU)",
    "BT.601 (SMPTE)",
    "BT.2020",
    "CIE XYZ",
    "ACES",
    "ACEScc",
    "NTSC 1953",
    "PAL 525",
    "Display P3",
    "Adobe RGB",
];

/// From code 3 on.
const TRANSFERS: [&str; 16] = [
    "ITU",
    "NTSC",
    "S-Log",
    "S-Log2",
    "BT.1886",
    "HLG OETF",
    "HLG EOTF",
    "PQ EOTF",
    "PQ OETF",
    "DCI-P3",
    "PAL OETF",
    "PAL 625 EOTF",
    "ST 240",
    "ACEScc",
    "ACEScct",
    "Adobe RGB",
];

/// Such as `Display P3 primaries`; `None` for those that every engine assumes.
pub(super) fn unusual_primaries(code: u8) -> Option<String> {
    Some(match PRIMARIES.get(usize::from(code.checked_sub(BT709 + 1)?)) {
        Some(name) => format!("{name} primaries"),
        None => format!("primaries number {code}"),
    })
}

/// Such as `the PQ EOTF transfer function`; `None` for those that a GPU applies.
pub(super) fn unusual_transfer(code: u8) -> Option<String> {
    Some(match TRANSFERS.get(usize::from(code.checked_sub(SRGB + 1)?)) {
        Some(name) => format!("the {name} transfer function"),
        None => format!("transfer function number {code}"),
    })
}
