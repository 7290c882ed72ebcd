// For each cell of about a degree: the veil, and in alpha the blur that an eye adapted to it sees.
// A blur of 4^n is that of level n of the pyramid.
#include "common/floats.glsl"

uniform sampler2D level;
uniform sampler2D directions;  // with pixels a degree in alpha
uniform sampler2D veil;
uniform float veil_share;
uniform float nits_per_unit;

out vec4 result;

vec3 mean(vec4 sums) {
    return sums.rgb / max(sums.a, 1e-12);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec3 light = mean(texelFetch(level, here, 0)), scattered = vec3(0.0);
#if VEIL
    scattered = veil_share * mean(texelFetch(veil, here, 0));
#endif
    float adapted = dot((1.0 - veil_share) * light + scattered, REC709_LUMINANCE);
    float log_nits = (log2(max(adapted, 1e-37)) + log2(nits_per_unit)) * 0.30103;
    // Shaler's measurements, as Ward Larson, Rushmeier and Piatko fitted them.
    float cycles_per_degree = max(17.25 * atan(1.4 * log_nits + 0.35) + 25.72, LEAST_ACUITY);
    float cycle_px = texelFetch(directions, here, 0).a / cycles_per_degree;
    result = vec4(scattered, 0.5 + cycle_px * cycle_px);
}
