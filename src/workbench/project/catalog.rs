//! The open textures by folder and material. It is made anew only when the list changes.

use std::collections::HashMap;
use std::path::Path;

use super::names::Name;
use crate::disk::common_folder;
use crate::disk::file_name;
use crate::workbench::document::{Document, DocumentId};

#[derive(Default)]
pub(crate) struct Catalog {
    pub groups: Vec<Group>,
    entries: HashMap<DocumentId, Entry>,
    /// Each texture under both of its [`Document::material_names`].
    materials: HashMap<String, Vec<DocumentId>>,
}

/// The maps of one material, or the textures of a folder or a model that are in none.
pub(crate) struct Group {
    /// The same from one catalog to the next.
    pub key: String,
    /// From the folder that holds all that is open.
    pub folder: String,
    /// How many words of its members' names are the material's.
    pub shared_words: usize,
    /// The material's name, where a model gives it.
    pub title: Option<String>,
    pub members: Vec<DocumentId>,
}

struct Entry {
    name: Name,
    group: usize,
    /// The folder and the name, in lower case.
    searched: String,
}

/// A model is the folder of its maps.
fn folder_of(document: &Document) -> &Path {
    match document.origin.map() {
        Some(map) => &map.model.path,
        None => document.origin.path_or_name().parent().unwrap_or(Path::new("")),
    }
}

/// The number and the name of the first material that uses a model's map.
fn material_in_model(document: &Document) -> Option<(usize, &str)> {
    let map = document.origin.map()?;
    let number = map.map().uses.first()?.material;
    Some((number, &map.model.materials[number].name))
}

impl Catalog {
    pub(super) fn of(documents: &[Document]) -> Self {
        let mut sorted: Vec<&Document> =
            documents.iter().filter(|document| !document.is_hidden).collect();
        // The samples come first, in their own order.
        sorted.sort_by_cached_key(|it| {
            it.origin.source().map(|_| (folder_of(it), it.name().to_lowercase()))
        });
        let mut materials: HashMap<String, Vec<DocumentId>> = HashMap::new();
        for document in &sorted {
            let [plain, packed] = document.material_names();
            for name in [plain].into_iter().chain((packed != plain).then_some(packed)) {
                materials.entry(name.clone()).or_default().push(document.id);
            }
        }
        let material = |document: &'_ Document| {
            let shared = document.material_names().iter().find(|name| materials[*name].len() > 1);
            shared.filter(|_| document.origin.map().is_none()).cloned()
        };
        let mut counts: HashMap<String, usize> = HashMap::new();
        sorted
            .iter()
            .filter_map(|it| material(it))
            .for_each(|it| *counts.entry(it).or_default() += 1);
        let in_folder = |document: &Document| material(document).filter(|name| counts[name] > 1);
        // What belongs to no material comes last in its folder.
        for folder in sorted.chunk_by_mut(|a, b| folder_of(a) == folder_of(b)) {
            folder.sort_by_cached_key(|it| in_folder(it).is_none());
        }
        let root = common_folder(
            sorted.iter().filter(|it| it.origin.source().is_some()).map(|it| folder_of(it)),
        );
        let names = Name::among(&sorted.iter().map(|it| it.name()).collect::<Vec<_>>());

        let (mut catalog, mut places) = (Self::default(), HashMap::new());
        for (document, name) in sorted.iter().zip(names) {
            let path = folder_of(document);
            let folder = match (document.origin.source(), path.strip_prefix(&root)) {
                (None, _) if document.origin.map().is_some() => file_name(path),
                (None, _) => "Samples".to_owned(),
                (_, Ok(inner)) if inner != Path::new("") => inner.display().to_string(),
                _ => path.file_name().unwrap_or(path.as_os_str()).display().to_string(),
            };
            let searched = format!("{folder}/{}", document.name()).to_lowercase();
            let in_model = material_in_model(document);
            let material = in_folder(document)
                .or(in_model.map(|(number, _)| format!("{}//{number}", path.display())));
            let shared_words = usize::from(material.is_some());
            let key = material.unwrap_or_else(|| format!("{}//", path.display()));
            let group = *places.entry(key.clone()).or_insert_with(|| {
                catalog.groups.push(Group {
                    key,
                    folder,
                    shared_words,
                    title: in_model.map(|(_, name)| name.to_owned()),
                    members: Vec::new(),
                });
                catalog.groups.len() - 1
            });
            catalog.groups[group].members.push(document.id);
            catalog.entries.insert(document.id, Entry { name, group, searched });
        }
        for group in catalog.groups.iter_mut().filter(|group| group.shared_words > 0) {
            let names = group.members.iter().map(|id| &catalog.entries[id].name);
            group.shared_words = if names.len() > 1 { Name::shared_start(names) } else { 0 };
        }
        Self { materials, ..catalog }
    }

    pub fn name(&self, id: DocumentId) -> Option<&Name> {
        Some(&self.entries.get(&id)?.name)
    }

    pub fn group_of(&self, id: DocumentId) -> Option<&Group> {
        Some(&self.groups[self.entries.get(&id)?.group])
    }

    /// Whether its folder and name hold each word of `filter`, which is in lower case.
    pub fn matches(&self, id: DocumentId, filter: &str) -> bool {
        let entry = self.entries.get(&id);
        entry.is_some_and(|it| filter.split_whitespace().all(|word| it.searched.contains(word)))
    }

    /// Those that may belong to a material, depending on their roles.
    pub(super) fn of_material(&self, name: &str) -> &[DocumentId] {
        self.materials.get(name).map_or(&[], Vec::as_slice)
    }
}
