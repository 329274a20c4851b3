//! A page on which someone without texlens compares the candidates: a wipe, a zoom and a blind test.

use super::html::{self, escaped};
use super::{Look, Picture, Scene, render};
use crate::choose::Verdict;
use crate::container::write_png;
use crate::error::Result;
use crate::measure::size_text;
use crate::texture::{ColorSpace, Pixels, Rect};

/// Of a larger texture, the page holds only the part around the first pin or the first verdict's spot.
const LARGEST_SIDE: u32 = 2048;

/// What the page says besides its candidates.
#[derive(Clone, Default)]
pub(crate) struct Sharing {
    pub title: String,
    pub note: String,
    /// Texels of the top level.
    pub pins: Vec<[u32; 2]>,
    pub look: Look,
}

pub(crate) struct SharedCandidate {
    pub label: String,
    pub gpu_bytes: u64,
    pub download_bytes: Option<u64>,
    pub verdict: Option<Verdict>,
    pub is_choice: bool,
}

pub(crate) struct SharePage {
    sharing: Sharing,
    /// The part that is held, and the size of the whole.
    area: Option<(Rect, [u32; 2])>,
    pictures: String,
    rows: String,
}

impl SharePage {
    pub fn new(sharing: Sharing) -> Self {
        Self { sharing, area: None, pictures: String::new(), rows: String::new() }
    }

    /// The first one's scene gives the original too.
    pub fn add(&mut self, candidate: &SharedCandidate, scene: &Scene) -> Result<()> {
        let (verdict, size) = (candidate.verdict.as_ref(), scene.reference.size());
        let spot = verdict.and_then(|verdict| verdict.spot);
        let middle =
            self.sharing.pins.first().copied().or(spot).unwrap_or(size.map(|side| side / 2));
        let (area, _) = *self.area.get_or_insert((Rect::around(middle, LARGEST_SIDE, size), size));
        let image = |picture, label: &str| -> Result<String> {
            let display =
                render(scene, picture, &self.sharing.look, area, [area.width, area.height]);
            let pixels = Pixels::from_bytes(display.width, display.height, display.rgba);
            Ok(html::image(&write_png(&pixels, ColorSpace::Srgb)?, label))
        };
        if self.pictures.is_empty() {
            self.pictures = image(Picture::Reference, "Original")?;
        }
        self.pictures += &image(Picture::Decoded, &candidate.label)?;

        let (label, memory) = (escaped(&candidate.label), size_text(candidate.gpu_bytes));
        let download = candidate.download_bytes.map(size_text).unwrap_or_default();
        let text = escaped(verdict.map_or("", |verdict| &verdict.text));
        let show = spot.and_then(|texel| button_to(texel, area, "Show")).unwrap_or_default();
        let (class, choice) = if candidate.is_choice {
            (" class=\"choice\"", " <b>(the choice)</b>")
        } else {
            ("", "")
        };
        self.rows += &format!(
            "<tr{class}><td><button>{label}</button>{choice}<td>{memory}<td>{download}<td>{text} {show}\n"
        );
        Ok(())
    }

    pub fn into_html(self) -> String {
        let (area, size @ [width, height]) = self.area.unwrap_or((Rect::of_size([0; 2]), [0; 2]));
        let mut about = format!("{width} × {height} texels");
        if area != Rect::of_size(size) {
            about += &format!(
                ", of which this page holds {} × {} from {}, {}",
                area.width, area.height, area.x, area.y
            );
        }
        let pins = self.sharing.pins.iter().zip('A'..='Z');
        let pins: String = pins
            .filter_map(|(texel, name)| button_to(*texel, area, &format!("Pin {name}")))
            .collect();
        let body = format!(
            "<p><small>{about}</small></p>\n<p id=\"note\">{note}</p>\n\
             <table><thead><tr><th>Candidate<th>Memory<th>Download<th>Verdict<tbody id=\"candidates\">\n{rows}</table>\n\
             <p id=\"pins\">{pins}</p>\n{viewer}<div id=\"pictures\" hidden>{pictures}</div>\n",
            note = escaped(&self.sharing.note),
            rows = self.rows,
            viewer = include_str!("viewer.html"),
            pictures = self.pictures,
        );
        html::page_with_script(&self.sharing.title, &body, include_str!("viewer.js"))
    }
}

/// `None` if the page does not hold the texel.
fn button_to([x, y]: [u32; 2], area: Rect, text: &str) -> Option<String> {
    let is_held = Rect::new(x, y, 1, 1).intersection(area).area() > 0;
    is_held.then(|| format!("<button data-spot=\"{} {}\">{text}</button>", x - area.x, y - area.y))
}
