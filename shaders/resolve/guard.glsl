// A weighted sum around NaN and Inf. Such a sample is replaced by the mean of the valid ones, which
// unlike renormalising cannot amplify. Only a pixel that is mostly invalid stays so. One plane of
// a pattern cannot tell that, so there it takes a window that is wholly invalid.
#include "common/floats.glsl"

uniform bool is_pattern;

const float LEAST_WEIGHT = 1e-6;  // so that a sample outside the filter can be the substitute

struct Guard {
    vec4 half_sum, half_mean, invalid;
    float valid_weight, lost;
};
const Guard NOTHING_YET = Guard(vec4(0.0), vec4(0.0), vec4(0.0), 0.0, 0.0);

void add_guarded(inout Guard guard, vec4 value, float weight) {
    if (all_finite(value.rgb)) {
        guard.half_sum += 0.5 * value * weight;
        guard.half_mean += 0.5 * value * (abs(weight) + LEAST_WEIGHT);
        guard.valid_weight += abs(weight) + LEAST_WEIGHT;
    } else {
        guard.lost += weight;
        if (weight > 0.0) guard.invalid = vec4(value.rgb, 0.0);
    }
}

vec4 guarded_sum(Guard guard) {
    bool is_lost = is_pattern ? guard.valid_weight == 0.0 : guard.lost > guard.valid_weight;
    if (guard.lost > 0.0 && is_lost) return guard.invalid;
    vec4 substitute = guard.lost * (guard.half_mean / max(guard.valid_weight, LEAST_WEIGHT));
    return 2.0 * clamp(guard.half_sum + substitute, -0.5 * LARGEST_FLOAT, 0.5 * LARGEST_FLOAT);
}
