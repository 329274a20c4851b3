//! Reading glTF's JSON as a value. What is absent, or of another type, takes its default.

use serde_json::Value;

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn index(value: &Value) -> Option<usize> {
    value.as_u64().and_then(|index| index.try_into().ok())
}

pub(super) fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map(|number| number as f32).filter(|it| it.is_finite()).unwrap_or(default)
}

pub(super) fn numbers<const N: usize>(value: &Value, default: [f32; N]) -> [f32; N] {
    std::array::from_fn(|place| number(&value[place], default[place]))
}

pub(super) fn uses_extension(root: &Value, name: &str) -> bool {
    list(&root["extensionsUsed"]).iter().any(|used| used == name)
}

/// Makes the objects that are missing on the way. Any other pointer that leads nowhere changes nothing.
pub(super) fn set_pointer(root: &mut Value, pointer: &str, value: Value) {
    let mut place = root;
    for key in pointer.split('/').skip(1).map(|key| key.replace("~1", "/").replace("~0", "~")) {
        place = match place {
            Value::Array(items) => match key.parse().ok().and_then(|at: usize| items.get_mut(at)) {
                Some(item) => item,
                None => return,
            },
            Value::Object(_) | Value::Null => &mut place[key],
            _ => return,
        };
    }
    *place = value;
}

/// Each reference to a texture in a material, with its JSON pointer. Extensions name theirs as
/// the core does, but for `MOZ_lightmap`, which is itself one.
pub(super) fn texture_references(material: &Value) -> Vec<(String, &Value)> {
    let (mut found, mut pending) = (Vec::new(), vec![(String::new(), material)]);
    while let Some((pointer, value)) = pending.pop() {
        let fields = value.as_object().into_iter().flatten().filter(|(key, _)| *key != "extras");
        let items = list(value).iter().enumerate().map(|(place, it)| (place.to_string(), it));
        for (key, inner) in fields.map(|(key, it)| (key.clone(), it)).chain(items) {
            let pointer = format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
            if (key.ends_with("Texture") || key == "MOZ_lightmap") && inner.get("index").is_some() {
                found.push((pointer, inner));
            } else if inner.is_object() || inner.is_array() {
                pending.push((pointer, inner));
            }
        }
    }
    found
}
