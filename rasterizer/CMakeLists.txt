scoria_add_room(rasterizer)
