// The bilateral grid: its slices lie side by side in one texture. For its own level and the next,
// a texel holds the weighted sum of the samples' distances from that level, and of their weights.

uniform ivec2 grid_cells;   // in one slice, with an empty ring around the picture
uniform ivec2 grid_slices;  // in all, and in one row of the texture
uniform float slice_stops;
uniform float sigma_stops;

vec4 splatted(vec2 distance_stops) {
    vec2 sigmas = distance_stops / sigma_stops;
    vec2 weight = exp(-0.5 * sigmas * sigmas);
    return vec4(weight * distance_stops, weight);
}
