//! The built-in font, and the system's for the scripts that it lacks, such as Chinese in a file's name.

use std::collections::HashMap;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef};
use parking_lot::Mutex;

/// The font that sheets and the window share.
pub(crate) const UI_FONT: &[u8] = include_bytes!("../../assets/fonts/Inter-Regular.otf");

pub(super) static BUILT_IN: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(UI_FONT).expect("the built-in font is valid"));

/// One face of a font file. Only a few are ever loaded, and they stay.
pub(crate) struct SystemFont {
    pub name: String,
    pub bytes: &'static [u8],
    pub index: u32,
    pub(super) font: FontRef<'static>,
}

fn draws(font: &FontRef<'_>, letter: char) -> bool {
    let glyph = font.glyph_id(letter);
    glyph.0 != 0 && (letter.is_whitespace() || font.outline(glyph).is_some())
}

/// `None` if the built-in font has the letter, or no font has. The first call for a script reads font files.
pub(crate) fn system_font_for(letter: char) -> Option<&'static SystemFont> {
    static FOUND: LazyLock<Mutex<HashMap<char, Option<&'static SystemFont>>>> =
        LazyLock::new(Mutex::default);
    if is_built_in(letter) {
        return None;
    }
    let mut found = FOUND.lock();
    if let Some(known) = found.get(&letter) {
        return *known;
    }
    let able = found.values().flatten().filter(|system| draws(&system.font, letter));
    let loaded = able.min_by_key(|system| &system.name).copied();
    *found.entry(letter).or_insert(loaded.or_else(|| search(letter)))
}

pub(crate) fn is_built_in(letter: char) -> bool {
    letter.is_control() || BUILT_IN.glyph_id(letter).0 != 0
}

fn search(letter: char) -> Option<&'static SystemFont> {
    static INSTALLED: LazyLock<fontdb::Database> = LazyLock::new(|| {
        let mut database = fontdb::Database::new();
        database.load_system_fonts();
        database
    });
    let mut faces: Vec<_> =
        INSTALLED.faces().filter(|face| face.style == fontdb::Style::Normal).collect();
    faces.sort_by_key(|face| {
        let name = &face.post_script_name;
        (face.weight.0.abs_diff(400), !name.contains("Sans"), name)
    });
    faces.into_iter().find_map(|face| {
        INSTALLED.with_face_data(face.id, |bytes, index| {
            FontRef::try_from_slice_and_index(bytes, index)
                .ok()
                .filter(|font| draws(font, letter))?;
            let bytes = &*bytes.to_vec().leak();
            let font = FontRef::try_from_slice_and_index(bytes, index).ok()?;
            let name = face.post_script_name.clone();
            Some(&*Box::leak(Box::new(SystemFont { name, bytes, index, font })))
        })?
    })
}

/// The font to draw a letter in.
pub(super) fn font_for(letter: char) -> &'static FontRef<'static> {
    system_font_for(letter).map_or(&BUILT_IN, |system| &system.font)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cyrillic_is_built_in() {
        assert!("Кирпич".chars().all(|letter| draws(&BUILT_IN, letter)));
    }

    #[test]
    #[ignore = "needs a CJK font on the system"]
    fn chinese_and_japanese_come_from_the_system() {
        assert!("煉瓦レンガ".chars().all(|letter| draws(font_for(letter), letter)));
    }
}
