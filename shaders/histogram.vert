// The histogram on OpenGL 3.3: each pixel is a point, which blending adds to its bin's texel.
#include "histogram_bin.glsl"

uniform ivec2 target_size;
uniform int pixels_per_copy;  // a float counts exactly to 2^24, so large frames fill several copies

void main() {
    int bin = bin_of(ivec2(gl_VertexID % area.z, gl_VertexID / area.z));
    int slot = bin + gl_VertexID / pixels_per_copy * ((1 << bin_bits) + 1);
    vec2 texel = vec2(slot % target_size.x, slot / target_size.x) + 0.5;
    vec2 position = bin == NOT_COUNTED ? vec2(-2.0) : texel / vec2(target_size) * 2.0 - 1.0;
    gl_Position = vec4(position, 0.0, 1.0);
}
