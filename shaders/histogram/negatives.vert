// A point for each cell of a texture. It is drawn if some of the cell's rows have a negative value.
#include "common/texels.glsl"
#include "common/floats.glsl"

uniform int cells_across;
uniform ivec2 cell_px;
uniform ivec2 rows;  // the first, and how many

flat out float weight;

void main() {
    ivec2 cell = ivec2(gl_VertexID % cells_across, gl_VertexID / cells_across);
    ivec2 corner = cell * cell_px + ivec2(0, rows.x), last = textureSize(texels, 0) - 1;
    ivec2 at = ivec2(0);
    vec3 depth = vec3(0.0);
    do {
        depth = max(depth, displayable(-texel(min(corner + at, last)).rgb, 1.0));
        at = at.x + 1 < cell_px.x ? at + ivec2(1, 0) : ivec2(0, at.y + 1);
    } while (at.y < rows.y);
    weight = 1.0;
    gl_Position = vec4(vec2(depth == vec3(0.0) ? -2.0 : 0.0), 0.0, 1.0);
}
