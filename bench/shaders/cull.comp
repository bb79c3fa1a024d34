#version 460
#extension GL_GOOGLE_include_directive : require
// Writes one sequence for each object. Those out of view get no instance, which keeps the order of the rest fixed.
#include "camera.glsl"

struct Draw {
  uint index_count;
  uint instance_count;
  uint first_index;
  int vertex_offset;
  uint first_instance;
};

struct Sequence {
  uint object;
  Draw draw;
};

layout(local_size_x = 64) in;
layout(binding = 1) readonly buffer Objects { Instance objects[]; };
layout(binding = 2) readonly buffer Shapes { Draw shapes[]; };
layout(binding = 3) writeonly buffer Sequences { Sequence sequences[]; };

void main() {
  uint object = gl_GlobalInvocationID.x;
  if (object >= objects.length()) return;
  Draw draw = shapes[object % shapes.length()];
  if (!in_view(objects[object].placement.xyz, objects[object].placement.w * sqrt(3.0))) draw.instance_count = 0;
  sequences[object] = Sequence(object, draw);
}
