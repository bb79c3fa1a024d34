scoria_add_room(capture)
