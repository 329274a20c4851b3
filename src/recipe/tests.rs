use std::fs;

use super::*;
use crate::codec::{AstcMode, Quality};
use crate::pipeline::{Fit, Variant};
use crate::prepare::{MipFilter, Role, Stack};
use crate::texture::{BasisChannels, Format};

const VERSION_1: &str = include_str!("../../tests/fixtures/recipe-v1.toml");

fn loaded(folder: &Path, bytes: impl AsRef<[u8]>) -> Result<Recipe> {
    fs::create_dir_all(folder.join("art")).unwrap();
    fs::write(folder.join("art/wall_albedo.png"), "").unwrap();
    fs::write(folder.join("recipe.toml"), bytes).unwrap();
    Ok(RecipeFile::load(&folder.join("recipe.toml"))?.recipe)
}

fn saved(recipe: Recipe, path: &Path, earlier: Option<&RecipeFile>) -> Recipe {
    fs::write(path, recipe.into_file(path, earlier, &[]).unwrap().bytes).unwrap();
    RecipeFile::load(path).unwrap().recipe
}

#[test]
fn version_1_opens_whole_and_survives_saving_elsewhere() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = dunce::canonicalize(temporary.path()).unwrap();
    let recipe = loaded(&folder, VERSION_1).unwrap();
    assert_eq!(
        (&recipe.output, recipe.platform, recipe.goals.budget(Platform::Mobile).gpu),
        (&folder.join("out/textures"), Platform::Mobile, Some(64 << 20))
    );
    assert_eq!(
        [Role::Albedo, Role::Normal].map(|role| recipe.goals.thresholds.stated(role).unwrap()),
        [36.5, 1.5]
    );
    let [wall, packed, array, passes] = &recipe.textures[..] else { panic!("{recipe:?}") };
    let options = wall.settings.input.options;
    assert_eq!(wall.source, Source::File(folder.join("art/wall_albedo.png")));
    assert!(options.flip && options.bleed == Some(true) && options.premultiply && options.wrap);
    assert_eq!(
        (options.mip_filter, options.swizzle.to_string(), options.size.unwrap().size),
        (MipFilter::Mitchell, "bgra".into(), [16, 16])
    );
    let [desktop, web] = [0, 1].map(|index| wall.settings.outputs[index].variant.settings);
    assert_eq!(
        (
            desktop.format,
            desktop.quality,
            desktop.perceptual,
            wall.settings.outputs[0].gates.get(crate::choose::Gate::Mean)
        ),
        (Format::BC7, Quality::Best, true, Some(20.0))
    );
    assert_eq!(
        (web.basis_channels, web.rdo_hundredths, wall.settings.outputs[1].variant.scale() == 0.5),
        (Some(BasisChannels::Rgb), 50, true)
    );
    let options = packed.settings.input.options;
    assert!(
        !packed.settings.input.mips
            && options.invert_green
            && !options.renormalize
            && options.size.unwrap().pad
    );
    assert!(matches!(&packed.source, Source::Pack { channels, .. } if channels == &[1, 0]));
    assert_eq!(packed.settings.outputs[0].variant.settings.astc_mode, AstcMode::Normal);
    assert!(
        matches!(array.source, Source::Stack(Stack::Array, _))
            && !array.settings.input.options.keep_coverage
    );
    assert_eq!(
        (
            array.settings.outputs[0].variant.settings.etc1s_quality,
            passes.settings.input.layer.as_deref()
        ),
        (Some(200), Some("diffuse"))
    );

    let elsewhere = folder.join("out/again.toml");
    fs::create_dir(folder.join("out")).unwrap();
    let again = saved(recipe.clone(), &elsewhere, None);
    assert!(
        fs::read_to_string(&elsewhere).unwrap().contains("source = \"../art/wall_albedo.png\"")
    );
    assert_eq!(again, Recipe { folder: again.folder.clone(), name: "again.toml".into(), ..recipe });
}

#[test]
fn version_2_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let recipe =
        loaded(folder.path(), include_str!("../../tests/fixtures/recipe-v2.toml")).unwrap();
    let Settings { input, outputs, .. } = &recipe.textures[0].settings;
    assert_eq!((input.role, input.options.file_swizzle), (None, false));
    assert_eq!(outputs[0].path, Path::new("web/art/wall_albedo.ktx2"));
    assert_eq!((outputs[0].variant.zstd, outputs[0].variant.fit), (Some(false), Some(Fit::Pad)));
}

#[test]
fn version_3_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let recipe =
        loaded(folder.path(), include_str!("../../tests/fixtures/recipe-v3.toml")).unwrap();
    let budgets = [Platform::Desktop, Platform::Mobile, Platform::Web]
        .map(|platform| recipe.goals.budget(platform))
        .map(|budget| (budget.gpu, budget.download));
    assert_eq!(budgets, [(None, None), (Some(64 << 20), None), (None, Some(2 << 20))]);
    assert_eq!((recipe.goals.max_flip, recipe.goals.pixels), (Some(0.03), Some(512)));

    let [wall, paint] = &recipe.textures[..] else { panic!("{recipe:?}") };
    let advised = Vec::from_iter(wall.settings.outputs.iter().map(|output| output.is_advised));
    assert_eq!(advised, [true, false]);
    assert_eq!(wall.settings.outputs[1].variant.fit, Some(Fit::None));
    let map = paint.source.map().unwrap();
    assert_eq!((map.name.as_str(), map.reads_outside), ("paint.png", true));
    assert_eq!(paint.settings.outputs[0].variant.pixels, Some(512));
}

#[test]
fn an_output_that_was_advised_in_an_earlier_version_can_be_advised_again() {
    let folder = tempfile::tempdir().unwrap();
    let text = "version = 2\n[thresholds]\nalbedo = 36.0\n[[texture]]\nsource = 'art/wall_albedo.png'\nrole = 'albedo'\n\
        output = [{ format = 'bc1', gate = 36.0, half = true }, { platform = 'web', format = 'uastc' }]";
    let outputs = &loaded(folder.path(), text).unwrap().textures[0].settings.outputs;
    assert!(outputs[0].is_advised && !outputs[1].is_advised);
    assert_eq!(outputs[0].variant.scale(), 0.5);
}

#[test]
fn saving_changes_only_what_changed() {
    let folder = tempfile::tempdir().unwrap();
    let (path, source) = (folder.path().join("recipe.toml"), folder.path().join("new.png"));
    let text = "# Ours.\nversion = 1\n\n# The wall.\n[[texture]]\nrole = 'Albedo' # Sure.\n\
        source = 'art\\wall_albedo.png'\nflip = true\n\n[[texture.output]]\nformat = 'DXT1' # Small.\n\n\
        # Gone.\n[[texture]]\nsource = 'gone.png'\n\n\
        # Inline.\n[[texture]]\nsource = 'b.png'\noutput = [{ format = 'bc4', path = 'b.dds' }]\n";
    let mut recipe = loaded(folder.path(), text).unwrap();
    let earlier = RecipeFile::load(&path).unwrap();
    recipe.textures.remove(1);
    let settings = &mut recipe.textures[0].settings;
    settings.input.options.flip = false;
    settings.set_own_pick(Platform::Desktop, Some(Variant::of(Format::BC7)));
    settings.set_own_pick(Platform::Web, Some(Variant::of(Format::UASTC)));
    recipe
        .textures
        .push(RecipeTexture { source: Source::File(source), settings: Settings::default() });
    saved(recipe, &path, Some(&earlier));
    let expected = "# Ours.\nversion = 3\n\n# The wall.\n[[texture]]\nrole = 'Albedo' # Sure.\n\
        source = 'art\\wall_albedo.png'\n\n[[texture.output]]\nformat = \"bc7\" # Small.\n\
        path = \"desktop/art/wall_albedo.ktx2\"\n\n\
        [[texture.output]]\nplatform = \"web\"\nformat = \"uastc\"\npath = \"web/wall_albedo.ktx2\"\n\n\
        # Inline.\n[[texture]]\nsource = 'b.png'\noutput = [{ format = 'bc4', path = 'b.dds' }]\n\n\
        [[texture]]\nsource = \"new.png\"\n";
    assert_eq!(fs::read_to_string(&path).unwrap(), expected);

    let earlier = RecipeFile::load(&path).unwrap();
    let mut recipe = Recipe { platform: Platform::Web, ..earlier.recipe.clone() };
    recipe.goals.thresholds.set(Role::Ui, 33.0);
    assert_eq!(saved(recipe.clone(), &path, Some(&earlier)), recipe);
    assert!(fs::read_to_string(&path).unwrap().contains("# Inline.\n[[texture]]"));
}

#[test]
fn a_recipe_means_the_same_however_an_editor_saved_it() {
    let folder = tempfile::tempdir().unwrap();
    let expected = loaded(folder.path(), VERSION_1).unwrap();
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let marked = format!("\u{feff}{VERSION_1}");
    let variants: [Vec<u8>; 7] = [
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        VERSION_1.replace('\n', "\r\n").into(),
        VERSION_1.replace('/', "\\\\").into(),
        VERSION_1.replace('/', "\\").replace('"', "'").into(),
        VERSION_1
            .replace("art/wall", "Art/WALL")
            .replace("\"bc7", "\"BC7")
            .replace("\"albedo", "\"Albedo")
            .into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(loaded(folder.path(), variant).unwrap(), expected, "variant {index}");
    }
}

#[test]
fn a_decomposed_accent_finds_its_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("caf\u{e9}.png"), "").unwrap();
    let recipe =
        loaded(folder.path(), "version = 1\n[[texture]]\nsource = 'cafe\u{301}.png'\nrole = 'ui'")
            .unwrap();
    assert!(recipe.textures[0].source.paths()[0].exists());
}

#[test]
fn a_mistake_is_named_with_its_line() {
    let folder = tempfile::tempdir().unwrap();
    for (old, new, expected) in [
        ("role = \"albedo\"", "Role = \"albedo\"", "line 13: unknown field `Role`"),
        ("\"bc7\"", "\"bc9\"", "line 24: unknown format"),
        ("art/passes", "art\\passes", "write / in place of \\"),
        ("art/floor", "art\\floor", "write / in place of \\"),
        ("desktop/wall.dds", "../wall.dds", "line 27: \"../wall.dds\" leads outside"),
        ("desktop/wall.dds", "a\\\\..\\\\..\\\\wall.dds", "leads outside"),
        ("desktop/wall.dds", "/wall.dds", "leads outside"),
        ("desktop/wall.dds", "C:wall.dds", "leads outside"),
        ("desktop/wall.dds", "wall.pkm", "line 27"),
        ("desktop/wall.dds", "WEB/wall.ktx2", "also the path of an earlier output"),
        ("out/textures", "../out", "line 3: \"../out\" leads outside"),
        ("36.5", "nan", "line 8: NaN is no score"),
    ] {
        let message = loaded(folder.path(), VERSION_1.replace(old, new)).unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("recipe.toml: line"), "{message}");
    }
    let message = loaded(folder.path(), b"version = 1\n# caf\xe9\n").unwrap_err().to_string();
    assert!(message.contains("line 2: this is neither UTF-8"), "{message}");
    let unmarked: Vec<u8> = VERSION_1.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let message = loaded(folder.path(), unmarked).unwrap_err().to_string();
    assert!(message.contains("nor UTF-16 with a byte-order mark"), "{message}");
}

#[test]
fn a_newer_recipe_is_neither_read_nor_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let (path, newer) = (folder.path().join("recipe.toml"), "version = 4\nnovelty = true\n");
    assert!(loaded(folder.path(), newer).unwrap_err().to_string().contains("newer texlens"));
    assert!(RecipeFile::at(&path).is_err());
    assert_eq!(fs::read_to_string(path).unwrap(), newer);
}

#[test]
fn sources_that_share_a_stem_get_outputs_of_their_own() {
    let folder = tempfile::tempdir().unwrap();
    let texture = |name| {
        format!(
            "[[texture]]\nsource = '{name}'\nrole = 'albedo'\noutput = [{{ format = 'bc1' }}]\n"
        )
    };
    let text = format!(
        "version = 1\n{}",
        ["set/a.b.png", "set/A.b.tga", "set/sub/a.png"].map(texture).concat()
    );
    let names: Vec<_> = loaded(folder.path(), text)
        .unwrap()
        .textures
        .iter()
        .map(|texture| texture.settings.outputs[0].path.clone())
        .collect();
    assert_eq!(
        names,
        ["desktop/a.b.ktx2", "desktop/A.b_2.ktx2", "desktop/sub/a.ktx2"].map(PathBuf::from)
    );
}
