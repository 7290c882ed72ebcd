// The sums of every error over a block of pixels, and how many pixels were counted.
#include "scores/pair.glsl"
#include "scores/errors.glsl"

uniform ivec2 size;

layout(location = 0) out vec4 first_four;
layout(location = 1) out vec4 rse_squares_and_counts;

void main() {
    ivec2 start = ivec2(gl_FragCoord.xy) * BLOCK, end = min(start + BLOCK, size);
    vec4 four = vec4(0.0), rest = vec4(0.0);
    for (int row = start.y; row < end.y; row++) {
        for (int column = start.x; column < end.x; column++) {
            ivec2 at = ivec2(column, row) + HALO;
            vec3 x = table_at(image, at).rgb, r = table_at(reference, at).rgb;
            vec3 d = difference(x, r);
            if (!all_finite(d)) continue;
            bool is_finite = all_finite(r);
            r = bounded(r, LARGEST_FLOAT);
            four += vec4(mean_of(d), mean_of(error_ae(d, r)), mean_of(error_se(d, r)),
                         mean_of(error_rae(d, r)));
            rest.xz += vec2(mean_of(error_rse(d, r)), 1.0);
#if FINISHED
            d = srgb_codes(x) - srgb_codes(r);
#endif
            rest.yw += is_finite ? vec2(mean_of(d * d), 1.0) : vec2(0.0);
        }
    }
    first_four = four;
    rse_squares_and_counts = rest;
}
