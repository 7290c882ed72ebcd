// One axis of the separable resolve: each pixel is a weighted sum along AXIS (0 is x, 1 is y).
#include "floats.glsl"

uniform sampler2D samples;
// A column for each pixel. Row 0 holds its first sample, and each further row four weights.
uniform sampler2D table;
uniform int tap_groups;
uniform ivec2 sample_range; // the indices of the first and the last in `samples`
uniform ivec2 first_pixel;  // of the viewport
uniform int first_line;     // of `samples`, across the axis

#if AXIS == 0
#include "samples.glsl"
uniform vec3 background;    // it was filled in beforehand, so samples count from it
#else
#include "stroke.glsl"
uniform vec4 scale;         // one over the pattern's total weight, for each pixel of a 2×2 tile
#endif

out vec4 result;

int pixel;
int line;
int first_sample;

vec4 fetch(int tap) {
    int index = min(first_sample + tap, sample_range.y) - sample_range.x;
#if AXIS == 1
    return texelFetch(samples, ivec2(line, index), 0);
#elif BACKGROUND
    return prepared(texelFetch(samples, ivec2(index, line), 0).CHANNELS) - prepared(background);
#else
    return prepared(texelFetch(samples, ivec2(index, line), 0).CHANNELS);
#endif
}

// The rare path. A NaN or Inf stands in as the mean of the valid samples, which unlike
// renormalising cannot amplify. Only a pixel that is mostly invalid stays so.
vec4 sum_around_invalid(int tap_count) {
    vec4 half_sum = vec4(0.0), half_mean = vec4(0.0), invalid = vec4(0.0);
    float valid_weight = 0.0, lost = 0.0;
    for (int tap = 0; tap < tap_count; ++tap) {
        float weight = texelFetch(table, ivec2(pixel, tap / 4 + 1), 0)[tap & 3];
        vec4 value = fetch(tap);
        if (all_finite(value.rgb)) {
            half_sum += 0.5 * value * weight;
            half_mean += 0.5 * value * abs(weight);
            valid_weight += abs(weight);
        } else {
            lost += weight;
            if (weight > 0.0) invalid = vec4(value.rgb, 0.0);
        }
    }
    if (lost > valid_weight) return invalid;
    half_sum += lost * half_mean / max(valid_weight, 1e-20);
    return 2.0 * clamp(half_sum, -0.5 * LARGEST_FLOAT, 0.5 * LARGEST_FLOAT);
}

void main() {
    ivec2 position = ivec2(gl_FragCoord.xy) - first_pixel;
    pixel = position[AXIS];
    line = position[1 - AXIS] + first_line;
    first_sample = int(texelFetch(table, ivec2(pixel, 0), 0).x);

    vec4 sum = vec4(0.0);
    for (int group = 0; group < tap_groups; ++group) {
        vec4 weights = texelFetch(table, ivec2(pixel, group + 1), 0);
        sum += fetch(4 * group) * weights.x + fetch(4 * group + 1) * weights.y
             + fetch(4 * group + 2) * weights.z + fetch(4 * group + 3) * weights.w;
    }
#if GUARDED
    if (!all_finite(sum.rgb)) sum = sum_around_invalid(4 * tap_groups);
#endif
#if AXIS == 0
    result = sum;
#else
    bvec2 odd = bvec2(ivec2(gl_FragCoord.xy) & 1);
    vec2 row = odd.y ? scale.zw : scale.xy;
    result = landed(sum * (odd.x ? row.y : row.x));
#endif
}
