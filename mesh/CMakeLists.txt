scoria_add_room(mesh)
