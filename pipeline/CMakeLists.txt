scoria_add_room(pipeline)
