// The frame as the eye takes it in: blurred where it is dim, veiled, and grey where rods see it.
#include "common/area.glsl"
#include "common/floats.glsl"
#include "eye/acuity.glsl"
#include "eye/field.glsl"

uniform sampler2D frame;
uniform sampler2D fovea;
uniform float fovea_cell_px;
uniform float veil_share;
uniform float nits_per_unit;

out vec4 result;

const vec2 MESOPIC_NITS = vec2(0.00562, 5.62);
const vec3 ROD_WEIGHTS = vec3(0.062, 0.608, 0.330);

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 light = bounded(texelFetch(frame, pixel, 0).rgb, 1e35);
#if SPREADS
    if (is_in_field(pixel)) {
        vec2 place = gl_FragCoord.xy - vec2(area.xy);
        vec4 found = smoothly(fovea, place / fovea_cell_px);
#if ACUITY
        vec4 sums = blurred(vec4(light, 1.0), place, found.a);
        light = sums.rgb / max(sums.a, 1e-12);
#endif
        light = (1.0 - veil_share) * light + found.rgb;
    }
#endif
#if COLOUR_LOSS
    float nits = min(dot(light, REC709_LUMINANCE), MESOPIC_NITS.y / nits_per_unit) * nits_per_unit;
    float cones = clamp((nits - MESOPIC_NITS.x) / (MESOPIC_NITS.y - MESOPIC_NITS.x), 0.0, 1.0);
    light = mix(vec3(dot(light, ROD_WEIGHTS)), light, cones);
#endif
    result = vec4(light, 1.0);
}
