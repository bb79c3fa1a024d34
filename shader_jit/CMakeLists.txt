scoria_add_room(shader_jit)
target_link_libraries(scoria_shader_jit PUBLIC SPIRV-Headers::SPIRV-Headers PRIVATE scoria_llvm scoria_spirv_tools)
