# Draws a project's materials with other files in the place of their maps. The argument is a JSON list
# of [material, {map: file}, picture]. Maps that a job does not name are left out, so that only the named ones count.
extends "project.gd"


func _initialize() -> void:
	for job in JSON.parse_string(FileAccess.get_file_as_string(OS.get_cmdline_user_args()[0])):
		var material: BaseMaterial3D = load(job[0]).duplicate()
		material.heightmap_enabled = false
		for slot in BaseMaterial3D.TEXTURE_MAX:
			var map := material.get_texture(slot)
			if map:
				var file = job[1].get(map.resource_path)
				material.set_texture(slot, load(file) if file else null)
		var node := stage(material)
		root.add_child(node)
		for frame in 2:
			await RenderingServer.frame_post_draw
		root.get_texture().get_image().save_png(job[2])
		node.free()
	quit()
