// The five errors of viewer/compare/metrics.py, of d = picture - reference r.
#include "common/floats.glsl"

// Equal infinities, as in the background of two depth passes, do not differ.
vec3 difference(vec3 x, vec3 r) {
    uvec3 bits = floatBitsToUint(x);
    uvec3 is_same = uvec3(equal(bits, floatBitsToUint(r)));
    uvec3 is_number = uvec3(lessThanEqual(bits & 0x7FFFFFFFu, uvec3(INFINITY_BITS)));
    return mix(x - r, vec3(0.0), bvec3(is_same * is_number));
}

vec3 error_e(vec3 d, vec3 r) { return d; }
vec3 error_ae(vec3 d, vec3 r) { return abs(d); }
vec3 error_se(vec3 d, vec3 r) { return d * d; }
vec3 error_rae(vec3 d, vec3 r) { return abs(d) / (abs(r) + 0.01); }

vec3 error_rse(vec3 d, vec3 r) {
    vec3 unit = 1.0 / clamp(abs(r), 1.0, 1e37);  // so that a sun's square does not overflow
    d *= unit;
    r *= unit;
    return d * d / (r * r + 0.01 * unit * unit);
}

float mean_of(vec3 value) {
    return dot(value, vec3(1.0 / 3.0));
}
