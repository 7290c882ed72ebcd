// One axis of the separable resolve: each pixel is a weighted sum along AXIS (0 is x, 1 is y).
//
// rgb is filtered with the weights in force. Alpha is the "probe": what the requested filter
// makes of the samples' mean positive part. It goes negative only where that filter rings, and
// never because of negative samples.
#include "floats.glsl"

uniform sampler2D samples;
// A column for each pixel. Row 0 holds its first sample; then come pairs of rows, each with
// four requested weights and four safe ones.
uniform sampler2D table;
uniform int tap_groups;
uniform ivec2 sample_range; // the indices of the first and the last in `samples`
uniform ivec2 first_pixel;  // of the viewport
uniform int first_line;     // of `samples`, across the axis
uniform float softening;

out vec4 result;

int pixel;
int line;
int first_sample;

vec4 fetch(int tap) {
    int index = min(first_sample + tap, sample_range.y) - sample_range.x;
#if AXIS == 0
    vec3 colour = texelFetch(samples, ivec2(index, line), 0).CHANNELS;
    return vec4(colour, dot(max(colour, 0.0), vec3(1.0 / 3.0)));
#else
    return texelFetch(samples, ivec2(line, index), 0);
#endif
}

void fetch_weights(int group, out vec4 in_force, out vec4 requested) {
    requested = texelFetch(table, ivec2(pixel, 2 * group + 1), 0);
    vec4 safe = texelFetch(table, ivec2(pixel, 2 * group + 2), 0);
    // Not mix(): at softening 1 no trace of a lobe may be left by rounding.
    in_force = requested * (1.0 - softening) + safe * softening;
}

vec4 weigh(vec4 value, float in_force, float requested) {
    return value * vec4(vec3(in_force), requested);
}

// The rare path. A NaN or Inf stands in as the mean of the valid samples, which unlike
// renormalising cannot amplify. Only a pixel that is mostly invalid stays so.
vec4 sum_around_invalid(int tap_count) {
    vec4 half_sum = vec4(0.0), half_mean = vec4(0.0), lost = vec4(0.0), invalid = vec4(0.0);
    float valid_weight = 0.0;
    for (int tap = 0; tap < tap_count; ++tap) {
        vec4 in_force, requested;
        fetch_weights(tap / 4, in_force, requested);
        float weight = in_force[tap & 3];
        vec4 value = fetch(tap);
        if (all_finite(value.rgb)) {
            half_sum += weigh(0.5 * value, weight, requested[tap & 3]);
            half_mean += 0.5 * value * abs(weight);
            valid_weight += abs(weight);
        } else {
            lost += weigh(vec4(1.0), weight, requested[tap & 3]);
            if (weight > 0.0) invalid = vec4(value.rgb, 0.0);
        }
    }
    if (lost.r > 0.5) return invalid;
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
        vec4 in_force, requested;
        fetch_weights(group, in_force, requested);
        sum += weigh(fetch(4 * group), in_force.x, requested.x)
             + weigh(fetch(4 * group + 1), in_force.y, requested.y)
             + weigh(fetch(4 * group + 2), in_force.z, requested.z)
             + weigh(fetch(4 * group + 3), in_force.w, requested.w);
    }
    if (!all_finite(sum.rgb)) sum = sum_around_invalid(4 * tap_groups);
    result = sum;
}
