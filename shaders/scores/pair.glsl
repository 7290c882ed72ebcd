// A tile of a picture and of its reference, with a halo of HALO pixels.
#include "common/floats.glsl"
#include "common/tables.glsl"

uniform sampler2D image;
uniform sampler2D reference;

// Whether both are finite there. If not, both are black.
bool read_pair(ivec2 at, out vec3 x, out vec3 r) {
    x = table_at(image, at).rgb;
    r = table_at(reference, at).rgb;
    bool is_finite = all_finite(x) && all_finite(r);
    x = mix(vec3(0.0), x, bvec3(is_finite));
    r = mix(vec3(0.0), r, bvec3(is_finite));
    return is_finite;
}

vec3 srgb_codes(vec3 light) {
    light = clamp(light, 0.0, 1.0);
    vec3 curved = 1.055 * pow(max(light, 1e-4), vec3(1.0 / 2.4)) - 0.055;
    return mix(12.92 * light, curved, greaterThan(light, vec3(0.0031308)));
}
