// SSIM, first pass: the sum and the difference of the two, in a bounded range.
// SSIM is (1 - mean(d)^2 / ...) (1 - variance(d) / ...), which float32 holds well even near 1.
#include "scores/pair.glsl"

uniform float level;

layout(location = 0) out vec4 sums;
layout(location = 1) out vec4 differences;

vec3 ranged(vec3 value) {
#if FINISHED
    return srgb_codes(value);
#else
    value = clamp(value / level, -1e30, 1e30);
    return value / (abs(value) + 1.0);
#endif
}

void main() {
    vec3 x, r;
    read_pair(ivec2(gl_FragCoord.xy), x, r);
    x = ranged(x);
    r = ranged(r);
    sums = vec4(x + r, 0.0);
    differences = vec4(x - r, 0.0);
}
