//! Making a cube from one picture, whose proportions tell its layout.

use std::path::Path;

use super::stack::{FACE_NAMES, common_format, joined_file};
use super::{bands, guess_role, panorama};
use crate::codec::Decoded;
use crate::container::{self, TextureFile};
use crate::error::{Error, Result};
use crate::texture::{Pixels, Raster, Rect, Shape, SurfaceId, Texture};

/// Six faces on a grid of squares.
struct Net {
    name: &'static str,
    /// Columns and rows.
    grid: [u32; 2],
    /// The column and row of each face.
    cells: [[u32; 2]; 6],
    /// Unfolded over the bottom, the cube's back comes out upside down.
    turns_back: bool,
}

const NETS: [Net; 4] = [
    Net {
        name: "horizontal cross",
        grid: [4, 3],
        cells: [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]],
        turns_back: false,
    },
    Net {
        name: "vertical cross",
        grid: [3, 4],
        cells: [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [1, 3]],
        turns_back: true,
    },
    Net {
        name: "horizontal strip",
        grid: [6, 1],
        cells: [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]],
        turns_back: false,
    },
    Net {
        name: "vertical strip",
        grid: [1, 6],
        cells: [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4], [0, 5]],
        turns_back: false,
    },
];

pub(crate) fn open_cube(path: &Path) -> Result<TextureFile> {
    let file = container::open(path)?;
    let (cube, notices) = cube_of(path, &file.texture).map_err(|error| error.in_file(path))?;
    let mut cube = joined_file(&[path.to_owned()], &[file], cube, |_| "Picture".to_owned());
    cube.notices.extend(notices);
    Ok(cube)
}

fn cube_of(path: &Path, picture: &Texture) -> Result<(Texture, Vec<String>)> {
    if picture.shape().surfaces(0).nth(1).is_some() {
        return Err(Error::unsupported("it already has several layers, faces or slices"));
    }
    let (width, height) = (picture.width(), picture.height());
    let net = NETS
        .iter()
        .find(|net| net.grid.map(|cells| cells * (width / net.grid[0])) == [width, height]);
    let side = match net {
        Some(net) => width / net.grid[0],
        None if width == 2 * height => width.div_ceil(4),
        None => {
            return Err(Error::unsupported(format!(
                "it is {width}x{height}, but a cube from one picture needs a panorama (2:1), a \
                 cross (4:3 or 3:4) or a strip of six square faces (6:1 or 1:6)"
            )));
        }
    };
    let (format, shape) =
        (common_format(&[picture]), Shape { faces: 6, ..Shape::flat(side, side) });
    shape.validate(format)?;
    let shown = Decoded::shown(picture, SurfaceId::default());
    let (level, notices) = match net {
        Some(net) => {
            let read = |surface: SurfaceId, rect| net.read(&shown, side, surface.face, rect);
            (bands::build_level(format, shape, 0, read), net.notices(&shown, side))
        }
        None => {
            let panorama = panorama::Panorama::new(picture, &guess_role(path, picture))?;
            let read = |surface: SurfaceId, rect| panorama.project(surface.face, side, rect);
            let notice = format!(
                "Read as an equirectangular panorama, with its middle on +Z, +X to the right and \
                 +Y up. The faces are {side}x{side}."
            );
            (bands::build_level(format, shape, 0, read), vec![notice])
        }
    };
    let mut cube = Texture::new(format, shape, picture.color_space, vec![level])?;
    cube.presentation.premultiplied = picture.presentation.premultiplied;
    Ok((cube, notices))
}

impl Net {
    fn read(&self, picture: &Decoded, side: u32, face: u32, rect: Rect) -> Pixels {
        let [left, top] = self.cells[face as usize].map(|cell| cell * side);
        let is_turned = self.turns_back && face == 5;
        let [x, y] =
            if is_turned { [side - rect.right(), side - rect.bottom()] } else { [rect.x, rect.y] };
        let mut pixels = picture.read(Rect { x: left + x, y: top + y, ..rect });
        pixels.flip(is_turned, is_turned);
        pixels
    }

    fn notices(&self, picture: &Decoded, side: u32) -> Vec<String> {
        let order = match self.grid {
            _ if self.turns_back => "+Z where the arms meet, and −Z upside down at the foot".into(),
            [1, _] | [_, 1] => format!("the order {}", FACE_NAMES.join(", ")),
            _ => "+Z where the arms meet".to_owned(),
        };
        let mut notices =
            vec![format!("Read as a {} of {side}x{side} faces, with {order}.", self.name)];
        // Any photograph can be 4:3, and some tools put the arms elsewhere.
        let is_painted = |[column, row]: [u32; 2]| {
            let line = picture.read(Rect::new(column * side, row * side + side / 2, side, 1));
            let line = line.floats();
            let middle = line[line.len() / 2];
            let differs =
                |texel: &&[f32; 4]| (0..3).any(|it| (texel[it] - middle[it]).abs() > 0.02);
            line.iter().filter(|texel| texel[3] > 0.0).filter(differs).count() > line.len() / 4
        };
        let mut spare = Rect::of_size(self.grid).positions().filter(|it| !self.cells.contains(it));
        if spare.any(is_painted) {
            notices
                .push("The picture goes on outside the cross, and that part was dropped.".into());
        }
        notices
    }
}
