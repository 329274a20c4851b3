//! What a file's name says that its channels hold.

use std::path::Path;

use super::GreyUse;
use crate::texture::Format;

/// One thing that a map can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Color,
    /// Colour that is not the surface's own, such as emission.
    Tint,
    /// Captured or baked light, which passes 1 if the file can hold that.
    Light,
    Hdr,
    Cutout,
    Ui,
    /// A palette or a look-up table.
    Exact,
    Normal,
    /// A colour in some workflows, and one number in others.
    Specular,
    Opacity,
    Roughness,
    Gloss,
    Metalness,
    Occlusion,
    Height,
    /// Any other single number.
    Mask,
    Distance,
    /// Several numbers, with a letter for each channel as in [`Term::letter`].
    Packed(&'static str),
}

use Term::*;

/// For each term: words that count anywhere in a name, then words that count only as its suffix,
/// being too short, or too common as the name of an asset. These are the habits of Substance,
/// Unreal, Unity, Godot, glTF exporters, ambientCG and Poly Haven.
const WORDS: &[(Term, &str, &str)] = &[
    (
        Color,
        "albedo basecolor basecolour basemap maintex color colour diffuse diff alb",
        "d bc c col dif",
    ),
    (Tint, "emissive emission matcap", "e emit emis glow illum backlight subsurface sheen"),
    (Light, "lightmap irradiance radiance skybox envmap panorama", ""),
    (Hdr, "hdr hdri", ""),
    (Cutout, "cutout foliage", ""),
    (Ui, "ui gui hud icon icons sprite sprites spritesheet button font cursor logo", ""),
    (Exact, "lut luts clut lookup palette palettes swatch swatches pixelart", ""),
    (Normal, "normal normals nor nrm nrml norm ddn", "n nm nml bn wsn"),
    (Specular, "specular reflection", "s spec refl"),
    (Opacity, "opacity transparency", "a alpha transparent"),
    (Roughness, "roughness", "r rough rgh"),
    (Gloss, "gloss glossiness smoothness", "smooth"),
    (Metalness, "metallic metalness", "m mt mtl metal"),
    (Occlusion, "occlusion ambientocclusion ao", "o occ"),
    (
        Height,
        "height heightfield displacement disp displ bump parallax elevation",
        "h b dp depth dem",
    ),
    (
        Mask,
        "mask masks cavity curvature thickness specularlevel specularexponent anisotropy \
         anisotropylevel anisotropyangle translucency transmission transmissive scattering ior",
        "sss clearcoat rim refraction",
    ),
    (Distance, "sdf msdf mtsdf psdf distancefield", ""),
    (Packed("orm"), "orm aorm packed", "arm orme ormh comp"),
    (Packed("rmo"), "rma rmo rmao", ""),
    (Packed("mro"), "mra mro mrao", ""),
    (Packed("-rm"), "", "mr"),
    (Packed("or-"), "", "ord ard"),
    (Packed("-ro"), "", "ero"),
    // Unity's HDRP.
    (Packed("mo-g"), "maskmap", "mads"),
    (Packed("mro"), "materialparams", ""),
    (
        Packed(""),
        "flowmap splatmap blendmap weightmap controlmap materialid",
        "flow splat id position",
    ),
];

/// Suffixes that stand for a colour or a normal, and for what is in alpha.
const PAIRS: [(&str, [Term; 2]); 7] = [
    ("ddna", [Normal, Gloss]),
    ("nr", [Normal, Roughness]),
    ("nh", [Normal, Height]),
    ("da", [Color, Opacity]),
    ("bca", [Color, Opacity]),
    ("bcr", [Color, Roughness]),
    ("bch", [Color, Height]),
];

/// Words that may follow the suffix without hiding it: sizes, conventions and colour spaces.
const TRAILERS: &str =
    "k x px v map tex texture gl dx opengl directx png jpg srgb raw linear acescg";

/// Words that lead into the kind of map, as in "Mixed_AO" and "World_Space_Normals".
const LEADS: &str = "mixed space world object tangent bent detail coat self";

impl Term {
    /// Whether it takes one channel.
    pub fn is_number(self) -> bool {
        matches!(
            self,
            Specular | Opacity | Roughness | Gloss | Metalness | Occlusion | Height | Mask
        )
    }

    pub fn grey_use(self) -> Option<GreyUse> {
        Some(match self {
            Roughness | Gloss => GreyUse::Roughness,
            Metalness => GreyUse::Metalness,
            Occlusion => GreyUse::Occlusion,
            Opacity => GreyUse::Opacity,
            Height => GreyUse::Height,
            _ => return None,
        })
    }

    /// Its letter in a layout of channels, if shading uses it.
    pub fn letter(self) -> char {
        match self {
            Roughness => 'r',
            Gloss => 'g',
            Metalness => 'm',
            Occlusion => 'o',
            _ => '-',
        }
    }
}

/// The part of a name that tells the kind of map.
#[derive(Debug)]
pub(super) struct MapName {
    /// At least one, in the name's order: "AlbedoSmoothness" has two.
    pub terms: Vec<Term>,
    /// The words for them, to quote.
    pub words: String,
    /// The letters and digits before those words, in lower case.
    pub asset: String,
    /// Nothing parts the words, so they are surely about one map.
    pub is_one_word: bool,
    /// A lone letter, which may as well number a variant, unless it is Unreal's `_N` or follows its `T_`.
    pub is_doubtful: bool,
    /// An earlier word is one for interface art, as in "button_normal".
    pub is_about_ui: bool,
    /// It names DirectX's convention for normals.
    pub is_green_down: bool,
}

impl MapName {
    /// The last words that tell, since a name runs from the asset to the kind of map. With
    /// `is_packed`, "wall_metal_rough" holds two maps; without, it is a metal wall's roughness.
    pub fn of(path: &Path, is_packed: bool) -> Option<Self> {
        let stem = path.file_stem()?.to_string_lossy();
        // "r16" and "bc7" are formats, and not roughness and base colour, if anything else tells.
        let parts = stem.split_inclusive(|letter: char| !letter.is_alphanumeric());
        let without_formats: String = parts.map(blanked_if_format).collect();
        Self::of_stem(&without_formats, is_packed).or_else(|| Self::of_stem(&stem, is_packed))
    }

    fn of_stem(stem: &str, is_packed: bool) -> Option<Self> {
        let words = words_of(stem);
        let suffix = words.iter().rposition(|word| !has(TRAILERS, &word.text))?;
        let tells = |index: &usize| {
            let word = &words[*index];
            word.is_plain || !word.terms.is_empty() && *index > 0 && *index == suffix
        };
        let distance = words.iter().rposition(|word| word.terms == [Distance]);
        let last = distance.or_else(|| (0..words.len()).rfind(tells))?;
        let mut first = last;
        while first > 0 && joins(&words, first - 1, last, is_packed) {
            first -= 1;
        }
        let (before, run) = (&words[..first], &words[first..=last]);
        let leads = before.iter().skip(1).rev().take_while(|word| has(LEADS, &word.text)).count();
        let texts: Vec<&str> = run.iter().map(|word| word.text.as_str()).collect();
        Some(Self {
            terms: run.iter().flat_map(|word| word.terms.clone()).collect(),
            words: texts.join(" "),
            asset: letters_of(&stem[..words[first - leads].start]),
            is_one_word: run[0].part == words[last].part,
            is_doubtful: texts.concat().len() == 1
                && !stem.starts_with("T_")
                && !stem[words[first].start..].starts_with('N'),
            is_about_ui: before.iter().any(|word| word.terms == [Ui]),
            is_green_down: words[first.saturating_sub(1).max(1).min(first)..]
                .iter()
                .any(|word| has("dx directx", &word.text)),
        })
    }

    /// The colour or normal in red, green and blue, where the name goes on to what is in alpha.
    pub fn with_alpha(&self) -> Option<(Term, Term)> {
        match self.terms[..] {
            [head @ (Color | Tint | Normal), .., tail] if tail.is_number() => Some((head, tail)),
            [Specular, tail @ (Gloss | Roughness)] => Some((Specular, tail)),
            _ => None,
        }
    }

    pub fn last(&self) -> Term {
        self.terms[self.terms.len() - 1]
    }
}

fn blanked_if_format(part: &str) -> String {
    let word = part.trim_end_matches(|letter: char| !letter.is_alphanumeric()).to_lowercase();
    let is_format = word.contains(|letter: char| letter.is_ascii_digit())
        && word.parse::<Format>().is_ok()
        || word == "r32";
    if is_format { " ".repeat(part.len()) } else { part.to_owned() }
}

pub(super) fn letters_of(text: &str) -> String {
    text.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "")
}

/// Whether the word at `index` names the same map as those after it, and not the asset.
fn joins(words: &[Word], index: usize, last: usize, is_packed: bool) -> bool {
    let (word, next) = (&words[index], &words[index + 1]);
    let (&[term], Some(&after)) = (&word.terms[..], next.terms.first()) else { return false };
    let fits = match term {
        Tint | Specular if after == Color => true,
        Color | Tint | Normal => after.is_number(),
        _ => term.is_number() && after.is_number() && term != after,
    };
    let ends_part = index > 0 && word.part == next.part && {
        let mut part = words[..index].iter().filter(|other| other.part == word.part);
        part.all(|other| !other.terms.is_empty())
    };
    let is_enclosed =
        index > 0 && words[index - 1].is_plain && words[index - 1].terms[0].is_number();
    // Poly Haven's name for roughness with occlusion.
    let is_rough_ao = word.text == "rough" && index + 1 == last && next.text == "ao";
    let is_meant = ends_part || is_enclosed || is_rough_ao || is_packed && term.is_number();
    fits && word.text.len() > 1 && (word.is_plain || is_meant)
}

struct Word {
    /// In lower case.
    text: String,
    /// Its place in the name, in bytes.
    start: usize,
    /// The same for words that only a capital letter parts.
    part: usize,
    terms: Vec<Term>,
    /// It tells wherever it stands.
    is_plain: bool,
}

impl Word {
    fn new(text: String, start: usize, part: usize) -> Self {
        let row = WORDS.iter().find(|(_, plain, suffix)| has(plain, &text) || has(suffix, &text));
        let pair = PAIRS.iter().find(|(word, _)| *word == text).map(|(_, terms)| terms.to_vec());
        Self {
            terms: row.map(|(term, ..)| vec![*term]).or(pair).unwrap_or_default(),
            is_plain: row.is_some_and(|(_, plain, _)| has(plain, &text)),
            text,
            start,
            part,
        }
    }

    fn is_known(&self) -> bool {
        !self.terms.is_empty() || has(TRAILERS, &self.text)
    }

    /// The known words that it is made of, as "normalgl" and "roughnessmetal" are.
    fn pieces(&self) -> Option<Vec<Self>> {
        const LONGEST: usize = 40;
        if self.text.len() > LONGEST || !self.text.is_ascii() {
            return None;
        }
        (2..=self.text.len()).rev().find_map(|end| {
            let [head, rest] = [0..end, end..self.text.len()].map(|range| {
                Self::new(self.text[range.clone()].to_owned(), self.start + range.start, self.part)
            });
            // Other short words turn up inside any word.
            let is_sure = head.is_plain || end > 3 || has("gl dx map", &head.text);
            if !(head.is_known() && is_sure) {
                return None;
            }
            let rest = if rest.text.is_empty() { Vec::new() } else { rest.pieces()? };
            Some([head].into_iter().chain(rest).collect())
        })
    }
}

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// As [`split`], with "Base_Color" as one word and "normalgl" as two.
fn words_of(name: &str) -> Vec<Word> {
    let mut words: Vec<Word> = Vec::new();
    for word in split(name) {
        let joined = words.last().map(|before| {
            Word::new(format!("{}{}", before.text, word.text), before.start, word.part)
        });
        match joined.filter(|joined| joined.is_plain || joined.is_known() && joined.text.len() > 3)
        {
            Some(joined) => drop(words.splice(words.len() - 1.., [joined])),
            None if word.is_known() => words.push(word),
            None => words.extend(word.pieces().unwrap_or_else(|| vec![word])),
        }
    }
    words
}

/// At anything but a letter, and at camelCase humps.
fn split(name: &str) -> Vec<Word> {
    let letters: Vec<(usize, char)> = name.char_indices().collect();
    let letter = |index: usize| letters.get(index).map_or(' ', |(_, letter)| *letter);
    let (mut words, mut part) = (Vec::<(String, usize, usize)>::new(), 0);
    for (index, &(start, this)) in letters.iter().enumerate() {
        let (before, next) = (letter(index.wrapping_sub(1)), letter(index + 1));
        // As in "3D" or the variant "Tiles074C": part of a number, not a suffix.
        if !this.is_alphabetic() || before.is_ascii_digit() && !next.is_alphabetic() {
            part += 1;
            continue;
        }
        let is_hump = this.is_uppercase() && (before.is_lowercase() || next.is_lowercase());
        match words.last_mut().filter(|word| word.2 == part && !is_hump) {
            Some((text, ..)) => text.push(this.to_ascii_lowercase()),
            None => words.push((this.to_ascii_lowercase().into(), start, part)),
        }
    }
    words.into_iter().map(|(text, start, part)| Word::new(text, start, part)).collect()
}
