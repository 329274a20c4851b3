//! Faults that engines pass over, mended so that the file opens.

use serde_json::Value;

use super::json::{index, list};

/// Takes out the mappings to a variant or a material that is not there. Gives a notice if there were any.
pub(super) fn drop_dangling_variants(root: &mut Value) -> Option<String> {
    let variant_count = list(&root["extensions"]["KHR_materials_variants"]["variants"]).len();
    let material_count = list(&root["materials"]).len();
    let is_below = |value: &Value, count: usize| index(value).is_some_and(|index| index < count);
    let mut has_dangling = false;
    let meshes = root.get_mut("meshes")?.as_array_mut()?.iter_mut();
    for primitive in meshes.filter_map(|mesh| mesh.get_mut("primitives")?.as_array_mut()).flatten()
    {
        let pointer = "/extensions/KHR_materials_variants/mappings";
        let Some(Value::Array(mappings)) = primitive.pointer_mut(pointer) else { continue };
        let before = mappings.clone();
        mappings.retain_mut(|mapping| {
            if let Some(Value::Array(variants)) = mapping.get_mut("variants") {
                variants.retain(|variant| is_below(variant, variant_count));
            }
            is_below(&mapping["material"], material_count) && !list(&mapping["variants"]).is_empty()
        });
        has_dangling |= *mappings != before;
        // glTF has no empty lists.
        if mappings.is_empty()
            && let Some(extensions) = primitive["extensions"].as_object_mut()
        {
            extensions.shift_remove("KHR_materials_variants");
        }
    }
    has_dangling.then(|| {
        "A mesh names a variant, or a variant's material, that the file lacks. That mapping is left out.".to_owned()
    })
}
