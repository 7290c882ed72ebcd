// One of a surface's values, in place of its light. viewer/settings/scene.py lists the layers.
#define VARYING in
#include "samples/model/varyings.glsl"
#include "samples/model/material.glsl"
#include "samples/model/paths/sequence.glsl"

const int BASE_COLOUR = 1, NORMAL = 2, ROUGHNESS = 3, METALNESS = 4, EMISSION = 5, UV = 6;
const int DISTANCE = 7, OBJECT = 8, WIREFRAME = 9, WIRES = 10;

uniform int layer;
uniform vec3 metres_ahead;  // From an offset.

out vec4 result;

vec3 label_colour(float number) {
    uint bits = hashed(uint(number) + 1u);
    vec3 hue = clamp(abs(fract(number * 0.618034 + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0, 0.0, 1.0);
    vec3 code = mix(vec3(1.0), hue, 0.5 + 0.4 * share_of(bits)) * (0.65 + 0.35 * share_of(bits << 12));
    return code * code;
}

void main() {
    vec4 base = base_colour();
    vec3 normal = vec3(0.0), value = base.rgb;
    vec2 finish = vec2(0.0), place = vec2(0.0);
    float facing = 1.0;
#if LIT
    Shading surface = read_material(base.rgb);
    normal = surface.normal;
    facing = abs(dot(face_normal(), surface.view));
    read_core(surface);  // Without the widening for curvature.
    finish = vec2(surface.roughness, surface.metallic);
#endif
#ifdef FIRST_UV
    place = FIRST_UV;
#endif
    if (layer == NORMAL) value = normal;
    if (layer == ROUGHNESS) value = finish.xxx;
    if (layer == METALNESS) value = finish.yyy;
    if (layer == EMISSION) value = emission();
    if (layer == UV) value = vec3(place, 0.0);
    if (layer == DISTANCE) value = vec3(dot(offset, metres_ahead));
    if (layer == OBJECT) value = label_colour(of_part.z);
    if (layer == WIREFRAME) value = vec3(0.25 + 0.5 * facing);
    if (layer == WIRES) value = vec3(0.005, 0.01, 0.03);
    result = vec4(value, 1.0);
    if (CUT_OUT != 0 && layer < WIREFRAME && base.a < LEAST_ALPHA) discard;
}
