// One axis of the separable resolve: each pixel is a weighted sum along AXIS (0 is x, 1 is y).
#include "common/texels.glsl"
#include "resolve/guard.glsl"

// A column for each pixel. Row 0 starts with its first sample; each further row has four weights.
uniform sampler2D table;
uniform int tap_groups;
uniform ivec2 sample_range; // the indices of the first and the last in `texels`
uniform ivec2 first_pixel;  // of the viewport
uniform int first_line;     // of `texels`, across the axis

#if AXIS == 0
#include "resolve/samples.glsl"
#else
#include "resolve/stroke.glsl"
uniform vec4 scale;         // one over the pattern's total weight, for each pixel of a 2x2 tile
#endif

out vec4 result;

int pixel;
int line;
int first_sample;

vec4 fetch(int tap) {
    int index = min(first_sample + tap, sample_range.y) - sample_range.x;
#if AXIS == 1
    return texel(ivec2(line, index));
#else
    return prepared_texel(texel(ivec2(index, line)));
#endif
}

vec4 sum_around_invalid(int tap_count) {
    Guard guard = NOTHING_YET;
    int tap = 0;
    do {
        add_guarded(guard, fetch(tap), table_at(table, ivec2(pixel, tap / 4 + 1))[tap & 3]);
    } while (++tap < tap_count);
    return guarded_sum(guard);
}

void main() {
    ivec2 position = ivec2(gl_FragCoord.xy) - first_pixel;
    pixel = position[AXIS];
    line = position[1 - AXIS] + first_line;
    first_sample = int(table_at(table, ivec2(pixel, 0)).x);

    vec4 sum = vec4(0.0);
    int group = 0;
    do {  // llvmpipe would run the body of a `for` once more, masked
        vec4 weights = table_at(table, ivec2(pixel, group + 1));
        sum += fetch(4 * group) * weights.x + fetch(4 * group + 1) * weights.y
             + fetch(4 * group + 2) * weights.z + fetch(4 * group + 3) * weights.w;
    } while (++group < tap_groups);
#if GUARDED
    if (!all_finite(sum.rgb)) sum = sum_around_invalid(4 * tap_groups);
#endif
#if AXIS == 0
    result = sum;
#else
    bvec2 odd = bvec2(ivec2(gl_FragCoord.xy) & 1);
    vec2 row = odd.y ? scale.zw : scale.xy;
    result = stroked(sum * (odd.x ? row.y : row.x));
#endif
}
