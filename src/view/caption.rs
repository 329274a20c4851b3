//! A picture under a line that says what it shows.

use super::Display;
use super::canvas::{Canvas, Color, Pen};
use crate::texture::Pixels;

/// `colors` are the bar's, the title's and the details'. `scale` is in pixels a point.
pub(crate) fn captioned(
    picture: &Display,
    [title, details]: [&str; 2],
    [fill, strong, weak]: [Color; 3],
    scale: f32,
) -> Pixels {
    let [bar, margin, top] = [30.0, 8.0, 6.0].map(|points| (points * scale) as u32);
    let pen = |color| Pen { size: 17.0 * scale, color };
    let mut canvas = Canvas::new([picture.width, picture.height + bar], fill);
    let room = picture.width.saturating_sub(2 * margin);
    let title = pen(strong).fitted(title, room * 2 / 3);
    let used = pen(strong).width(&title) + 2 * margin;
    canvas.text(&title, [margin, top], pen(strong));
    let details = pen(weak).fitted(details, room.saturating_sub(used));
    canvas.text(&details, [margin + used, top], pen(weak));
    canvas.picture(picture, [0, bar]);
    canvas.into_pixels(picture.height + bar)
}
