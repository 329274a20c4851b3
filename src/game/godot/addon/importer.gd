# Written by `texlens apply`, and removed by `texlens apply --revert`.
#
# Hands Godot the blocks that texlens encoded. Where there are none for a platform, or the source or
# its settings have changed since, the texture is imported from its source instead.
@tool
extends EditorImportPlugin

const BLOCKS := "res://addons/texlens/blocks"
const DESKTOP_TAGS: Array[String] = ["bptc", "s3tc"]
const PHONE_TAGS: Array[String] = ["astc", "etc2"]
const VRAM_COMPRESSED := 2
const STORED_RAW := 0
const STORED_WEBP := 2
const HAS_MIPS := 1 << 23

const DEFAULTS := {
	"compress/mode": 0,
	"compress/high_quality": false,
	"compress/normal_map": 0,
	"mipmaps/generate": false,
	"process/fix_alpha_border": true,
	"process/premult_alpha": false,
	"process/normal_map_invert_y": false,
	"process/size_limit": 0,
	"texlens/blocks": "",
	"texlens/source_sha256": "",
	"texlens/made_with": "",
}
# The options that blocks were prepared by.
const PREPARATION: Array[String] = [
	"mipmaps/generate", "process/size_limit", "process/premult_alpha", "process/normal_map_invert_y"
]


func _get_importer_name() -> String:
	return "texlens"


func _get_visible_name() -> String:
	return "Texture2D (texlens)"


func _get_recognized_extensions() -> PackedStringArray:
	return PackedStringArray(["png", "jpg", "jpeg", "webp", "tga", "bmp", "exr", "hdr"])


func _get_save_extension() -> String:
	return "ctex"


func _get_resource_type() -> String:
	return "CompressedTexture2D"


# Below Godot's own importer, which therefore still gets new files.
func _get_priority() -> float:
	return 0.1


func _get_import_order() -> int:
	return 0


func _get_preset_count() -> int:
	return 1


func _get_preset_name(_preset: int) -> String:
	return "Default"


# Godot drops the options that an importer does not list, so all that the file has are listed.
func _get_import_options(path: String, _preset: int) -> Array[Dictionary]:
	var values := {}
	var settings := ConfigFile.new()
	if FileAccess.file_exists(path + ".import") and settings.load(path + ".import") == OK:
		if settings.has_section("params"):
			for key in settings.get_section_keys("params"):
				values[key] = DEFAULTS.get(key, settings.get_value("params", key))
	values.merge(DEFAULTS)
	var options: Array[Dictionary] = []
	for key: String in values:
		options.append({"name": key, "default_value": values[key]})
	return options


func _get_option_visibility(_path: String, option: StringName, _options: Dictionary) -> bool:
	return String(option) in PREPARATION


func _import(
	source: String, save_path: String, options: Dictionary, tags: Array[String], _files: Array[String]
) -> Error:
	var blocks := current_blocks(source, options)
	if blocks.is_empty():
		push_warning("%s has changed since texlens encoded it. Run `texlens apply` again." % source)
	for family: Array[String] in [DESKTOP_TAGS, PHONE_TAGS]:
		var count := tags.size()
		for tag in family:
			if tag in blocks:
				var file := FileAccess.open("%s.%s.ctex" % [save_path, tag], FileAccess.WRITE)
				if file == null:
					return FileAccess.get_open_error()
				file.store_buffer(blocks[tag])
				tags.append(tag)
		if tags.size() == count:
			var error := import_source(source, save_path, options, family, tags)
			if error != OK:
				return error
	return OK


# The bytes of a ctex file for each tag. None, if they were made from another picture.
func current_blocks(source: String, options: Dictionary) -> Dictionary:
	var made_with := " ".join(PREPARATION.map(func(key: String) -> String: return str(options[key])))
	if options["texlens/made_with"] != made_with:
		return {}
	if options["texlens/source_sha256"] != FileAccess.get_sha256(source):
		return {}
	var blocks := {}
	for pair: String in options["texlens/blocks"].split(" ", false):
		var path := BLOCKS.path_join(pair.get_slice("=", 1).get_file())
		var bytes := FileAccess.get_file_as_bytes(path)
		if bytes.slice(0, 4).get_string_from_ascii() == "GST2":
			blocks[pair.get_slice("=", 0)] = bytes
	return blocks


# As Godot's own importer would, for one family of platforms.
func import_source(
	source: String, save_path: String, options: Dictionary, family: Array[String], tags: Array[String]
) -> Error:
	var image := Image.load_from_file(ProjectSettings.globalize_path(source))
	if image == null:
		return ERR_FILE_CORRUPT
	prepare(image, options)
	var size := image.get_size()
	var is_hdr := image.get_format() >= Image.FORMAT_RF
	var tag := family[1]
	if options["compress/mode"] == VRAM_COMPRESSED:
		var is_desktop := family == DESKTOP_TAGS
		var mode := Image.COMPRESS_S3TC if is_desktop else Image.COMPRESS_ETC2
		if is_hdr or options["compress/high_quality"]:
			mode = Image.COMPRESS_BPTC if is_desktop else Image.COMPRESS_ASTC
			tag = family[0]
		var is_normal: bool = options["compress/normal_map"] == 1
		image.compress(mode, Image.COMPRESS_SOURCE_NORMAL if is_normal else Image.COMPRESS_SOURCE_SRGB)
	tags.append(tag)
	return save(image, size, "%s.%s.ctex" % [save_path, tag])


func prepare(image: Image, options: Dictionary) -> void:
	var limit: int = options["process/size_limit"]
	var longest := maxi(image.get_width(), image.get_height())
	if limit > 0 and longest > limit:
		var size := (image.get_size() * limit / longest).max(Vector2i.ONE)
		image.resize(size.x, size.y, Image.INTERPOLATE_CUBIC)
	if options["process/fix_alpha_border"]:
		image.fix_alpha_edges()
	if options["process/premult_alpha"]:
		image.premultiply_alpha()
	if options["process/normal_map_invert_y"]:
		for y in image.get_height():
			for x in image.get_width():
				var color := image.get_pixel(x, y)
				color.g = 1.0 - color.g
				image.set_pixel(x, y, color)
	if options["mipmaps/generate"]:
		image.generate_mipmaps(options["compress/normal_map"] == 1)


func save(image: Image, size_in_game: Vector2i, path: String) -> Error:
	var file := FileAccess.open(path, FileAccess.WRITE)
	if file == null:
		return FileAccess.get_open_error()
	var is_webp := image.get_format() <= Image.FORMAT_RGBA8 and maxi(image.get_width(), image.get_height()) < 16384
	file.store_buffer("GST2".to_ascii_buffer())
	var flags := HAS_MIPS if image.has_mipmaps() else 0
	for word: int in [1, size_in_game.x, size_in_game.y, flags, 0xFFFFFFFF, 0, 0, 0]:
		file.store_32(word)
	file.store_32(STORED_WEBP if is_webp else STORED_RAW)
	file.store_16(image.get_width())
	file.store_16(image.get_height())
	file.store_32(image.get_mipmap_count())
	file.store_32(image.get_format())
	var data := image.get_data()
	if not is_webp:
		file.store_buffer(data)
		return OK
	for level in image.get_mipmap_count() + 1:
		var end := image.get_mipmap_offset(level + 1) if level < image.get_mipmap_count() else data.size()
		var width := maxi(image.get_width() >> level, 1)
		var height := maxi(image.get_height() >> level, 1)
		var texels := data.slice(image.get_mipmap_offset(level), end)
		var webp := Image.create_from_data(width, height, false, image.get_format(), texels).save_webp_to_buffer()
		file.store_32(webp.size())
		file.store_buffer(webp)
	return OK
