//! Shortening long names so that what tells them apart stays.

use std::collections::HashMap;
use std::ops::Range;

/// A name in words, each with the punctuation that follows it.
pub(crate) struct Name {
    words: Vec<String>,
    /// Whether another name that starts as this one does parts from it at the word.
    tells: Vec<bool>,
}

impl Name {
    pub fn among(names: &[String]) -> Vec<Self> {
        let split: Vec<_> = names.iter().map(|name| words(name)).collect();
        // For each start of a name, the one word that follows it, or `None` if several do.
        let mut next: HashMap<&[String], Option<&str>> = HashMap::new();
        for words in &split {
            for (index, word) in words.iter().enumerate() {
                let known = next.entry(&words[..index]).or_insert(Some(word));
                *known = known.filter(|known| known == word);
            }
        }
        let name = |words: &Vec<String>| Self {
            tells: (0..words.len()).map(|index| next[&words[..index]].is_none()).collect(),
            words: words.clone(),
        };
        split.iter().map(name).collect()
    }

    /// How many words all start with, ending where a person would cut.
    pub fn shared_start<'a>(names: impl Iterator<Item = &'a Self>) -> usize {
        let shared = names
            .map(|name| &name.words[..name.words.len().saturating_sub(2)])
            .reduce(|a, b| &a[..a.iter().zip(b).take_while(|(a, b)| a == b).count()]);
        let shared = shared.unwrap_or_default();
        let cut = shared.iter().rposition(|word| !word.ends_with(char::is_alphanumeric));
        cut.map_or(shared.len(), |index| index + 1)
    }

    /// Some of its words in full, and then in ever shorter forms.
    pub fn forms(&self, range: Range<usize>) -> impl Iterator<Item = String> {
        let range = range.start..range.end.min(self.words.len());
        let (words, tells) = (&self.words[range.clone()], &self.tells[range]);
        let tells = if tells.contains(&true) { tells.to_vec() } else { both_ends(words) };
        let whole: Vec<usize> = words.iter().map(|word| word.chars().count()).collect();
        let lengths = std::iter::successors(Some(whole), move |lengths: &Vec<usize>| {
            let mut lengths = lengths.clone();
            match next_to_drop(&lengths, &tells) {
                Some(words) => lengths[words].fill(0),
                None => *lengths.iter_mut().filter(|length| **length > 4).max()? -= 2,
            }
            Some(lengths)
        });
        lengths.map(move |lengths| {
            let mut text = String::new();
            for (word, length) in words.iter().zip(lengths) {
                text.extend(word.chars().take(length));
                if length < word.chars().count() && !text.ends_with('…') {
                    text.push('…');
                }
            }
            text.trim_end_matches(['_', '-', ' ', '.']).to_owned()
        })
    }
}

/// What stays of a name with none to tell it from: its first word, and those after its last separator.
fn both_ends(words: &[String]) -> Vec<bool> {
    let inner = &words[..words.len().saturating_sub(1)];
    let last_cut = inner.iter().rposition(|word| word.ends_with(['_', '-', ' ']));
    (0..words.len()).map(|index| index == 0 || last_cut.is_some_and(|cut| index > cut)).collect()
}

/// Of the words that tell nothing: all that lead the name, or else the last of the longest run.
fn next_to_drop(lengths: &[usize], tells: &[bool]) -> Option<Range<usize>> {
    let first = tells.iter().position(|tells| *tells).unwrap_or(0);
    if first > 0 && lengths[0] > 0 {
        return Some(0..first);
    }
    let kept: Vec<usize> = (0..lengths.len()).filter(|index| lengths[*index] > 0).collect();
    let runs = kept.chunk_by(|a, b| !tells[*a] && !tells[*b]).filter(|run| !tells[run[0]]);
    let run = runs.max_by_key(|run| run.iter().map(|index| lengths[*index]).sum::<usize>())?;
    run.last().filter(|_| kept.len() > 1).map(|last| *last..last + 1)
}

/// Split after punctuation, at capitals, and where digits start.
fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let goes_on = |a: &char, b: &char| {
        !b.is_alphanumeric()
            || a.is_alphanumeric()
                && !(a.is_lowercase() && b.is_uppercase())
                && (a.is_numeric() || !b.is_numeric())
    };
    letters.chunk_by(goes_on).map(String::from_iter).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    fn shortened(names: &[String], room: usize) -> Vec<String> {
        let fit = |name: &Name| name.forms(0..usize::MAX).find(|it| it.chars().count() <= room);
        Name::among(names).iter().map(|name| fit(name).unwrap()).collect()
    }

    #[test]
    fn the_parts_that_differ_stay_however_little_room_there_is() {
        let parts = ["CopperWireMat", "CanvasPartsMat", "CanopyMat", "OakWoodMat"];
        let maps = ["BaseColor", "Normal", "OcclusionRoughMetal"];
        let names: Vec<_> = parts
            .iter()
            .flat_map(|part| maps.map(|map| format!("OldBiplane_Materials_{part}_{map}.png")))
            .collect();
        for room in [14, 20, 30, 45] {
            assert_eq!(shortened(&names, room).iter().collect::<HashSet<_>>().len(), 12, "{room}");
        }
        assert_eq!(shortened(&names, 80), names);
        assert_eq!(shortened(&names, 26)[1], "…CopperWireMat_Normal.png");
        assert_eq!(Name::shared_start(Name::among(&names)[..3].iter()), 6);
    }

    #[test]
    fn a_name_with_no_rival_keeps_both_its_ends() {
        let names =
            ["Color", "Normal"].map(|it| format!("OldBiplane_Materials_CanopyMat_{it}.png"));
        assert_eq!(shortened(&names[..1], 22), ["OldBiplane_…Color.png"]);
        let material: Vec<_> = Name::among(&names)[0].forms(0..5).take(3).collect();
        assert_eq!(
            material,
            ["OldBiplane_Materials_CanopyMat", "OldBiplane_…CanopyMat", "Old…CanopyMat"]
        );
    }

    #[test]
    fn a_number_in_the_middle_is_a_word() {
        let names = [7, 8, 78].map(|it| format!("großeburgmauer{it}_verwittert_farbe.png"));
        assert_eq!(shortened(&names, 8), ["…7_…", "…8_…", "…78_…"]);
    }
}
