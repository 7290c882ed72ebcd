// Gathers the samples of one cell into one slice of the grid.
#include "bilateral_grid.glsl"

uniform sampler2D stops;
uniform int cell_samples;

out vec4 result;

void main() {
    ivec2 texel = ivec2(gl_FragCoord.xy), place = texel / grid_cells;
    float level = float(place.y * grid_slices.y + place.x) * slice_stops;
    float period = float(grid_slices.x) * slice_stops;
    ivec2 corner = (texel % grid_cells - 1) * cell_samples;
    ivec2 start = max(corner, 0), stop = min(corner + cell_samples, textureSize(stops, 0));
    result = vec4(0.0);
    for (int y = start.y; y < stop.y; ++y) {
        for (int x = start.x; x < stop.x; ++x) {
            vec2 value = texelFetch(stops, ivec2(x, y), 0).xy;
            float above = value.x - level;
            above -= period * floor(above / period + 0.5);
            result += value.y * splatted(vec2(above, above - slice_stops));
        }
    }
}
