#define VARYING out
#include "samples/model/varyings.glsl"

// For each part of a batch: from the stored positions to clip space, and to `offset`; then the
// matrix for normals, whose last column holds `of_part` and -1 for a mirrored part.
uniform mat4 placement[3 * BATCH];
#if BATCH > 1
#define PLACEMENT(index) placement[3 * gl_InstanceID + index]
#else
#define PLACEMENT(index) placement[index]
#endif

in vec3 in_position;
in vec3 in_normal;
in vec4 in_tangent;
in vec4 in_colour;
#ifdef UV_INPUTS
in vec2 UV_INPUTS;
#endif

invariant gl_Position;  // The passes compare each other's depths.

void main() {
    gl_Position = PLACEMENT(0) * vec4(in_position, 1.0);
#if LIT || PASS == SHAPE || PASS == LAYER
    offset = (PLACEMENT(1) * vec4(in_position, 1.0)).xyz;
#endif
#if HAS_NORMAL
    vertex_normal = unit(mat3(PLACEMENT(2)) * in_normal);
#endif
#if HAS_TANGENT
    float handedness = in_tangent.w < 0.0 ? -PLACEMENT(2)[3].w : PLACEMENT(2)[3].w;
    vertex_tangent = vec4(unit(mat3(PLACEMENT(1)) * in_tangent.xyz), handedness);
#endif
#if HAS_COLOUR
    vertex_colour = in_colour;
#endif
#ifdef UV_INPUTS
    uv = vec2[](UV_INPUTS);
#endif
#if PASS >= LIST || VOLUME || PASS == LAYER
    of_part = PLACEMENT(2)[3].xyz;
#endif
}
