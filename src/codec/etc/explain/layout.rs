//! Where each mode of the colour word keeps its fields.
//!
//! ETC2 found room for three more modes among the differential blocks that ETC1 cannot use: those
//! whose second colour leaves the range 0 to 31. A few bits force that overflow, and the fields
//! are threaded around them.

use super::Runs;
use crate::codec::etc::color::Mode;

pub(super) struct Layout {
    /// Red, green and blue of each colour.
    pub colors: &'static [[Runs<'static>; 3]],
    /// For red, green and blue in turn, the bits that steer its differential sum. The last channel
    /// listed overflows, and those before it do not.
    pub overflow: &'static [Runs<'static>],
    pub distance: Runs<'static>,
}

pub(super) fn of(mode: Mode) -> Layout {
    match mode {
        Mode::Individual(_) => Layout {
            colors: &[
                [&[(63, 60)], &[(55, 52)], &[(47, 44)]],
                [&[(59, 56)], &[(51, 48)], &[(43, 40)]],
            ],
            overflow: &[],
            distance: &[],
        },
        Mode::Differential(_) => Layout {
            colors: &[
                [&[(63, 59)], &[(55, 51)], &[(47, 43)]],
                [&[(58, 56)], &[(50, 48)], &[(42, 40)]],
            ],
            overflow: &[],
            distance: &[],
        },
        Mode::T(_) => Layout {
            colors: &[
                [&[(60, 59), (57, 56)], &[(55, 52)], &[(51, 48)]],
                [&[(47, 44)], &[(43, 40)], &[(39, 36)]],
            ],
            overflow: &[&[(63, 61), (58, 58)]],
            distance: &[(35, 34), (32, 32)],
        },
        Mode::H(_) => Layout {
            colors: &[
                [&[(62, 59)], &[(58, 56), (52, 52)], &[(51, 51), (49, 47)]],
                [&[(46, 43)], &[(42, 39)], &[(38, 35)]],
            ],
            overflow: &[&[(63, 63)], &[(55, 53), (50, 50)]],
            distance: &[(34, 34), (32, 32)],
        },
        Mode::Planar(_) => Layout {
            colors: &[
                [&[(62, 57)], &[(56, 56), (54, 49)], &[(48, 48), (44, 43), (41, 39)]],
                [&[(38, 34), (32, 32)], &[(31, 25)], &[(24, 19)]],
                [&[(18, 13)], &[(12, 6)], &[(5, 0)]],
            ],
            overflow: &[&[(63, 63)], &[(55, 55)], &[(47, 45), (42, 42)]],
            distance: &[],
        },
    }
}
