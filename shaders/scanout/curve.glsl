// The ways to apply a curve to a colour. APPLY chooses one.
#include "common/hue.glsl"
#include "scanout/lut.glsl"

#define TO_CHANNELS 0
#define TO_LUMINANCE 1
#define TO_VISION 2
#define TO_PEAK 3

uniform mat3 matrix_in;  // both are given row by row, so colours multiply from the left
uniform mat3 matrix_out;
uniform float power_out;
uniform float darkening;
uniform float chroma_knee;

// From cone responses to a colour less its luminance.
const mat3 CHROMA_FROM_LMS =
    REC709_FROM_LMS * (mat3(1.0) - mat3(REC709_LUMINANCE, REC709_LUMINANCE, REC709_LUMINANCE));

// The chroma of a paler colour of the same hue, at no particular scale. Adding white would turn
// orange to peach and blue to violet. A line toward white in the cube roots of the cone responses
// keeps Oklab's hue. A peak is a colour's strongest channel over its luminance.
vec3 paler_chroma(vec3 ratios, float own_peak, float paler_peak) {
    float share = (sqrt(paler_peak) - 1.0) * (1.0 / max(sqrt(own_peak) - 1.0, 1e-4));
    vec3 cones = ratios * LMS_FROM_REC709;
    vec3 change = mix(inverse_cube_root(cones), vec3(1.0), share);
    return ((cones * change) * (change * change)) * CHROMA_FROM_LMS;
}

// Brings a colour whose luminance fits the display, but whose strongest channel may not, into
// range without changing its hue: dim colours may darken, and bright ones roll toward white.
// `ratios` is the colour over its luminance, and `colourfulness` the share of it that is wanted.
//
// The strongest channel loses excess^2 / span, and a share of that loss comes from darkening. Both
// results are kept times `span`, so that no division has to wait for another.
vec3 roll_off(vec3 ratios, float colourfulness, float luminance) {
    float own_peak = strongest(ratios), peak = 1.0 + colourfulness * (own_peak - 1.0);
    float room = 1.0 - luminance, excess = max((peak - 1.0) * luminance - chroma_knee * room, 0.0);
    float span = excess + ((1.0 - chroma_knee) * room + 1e-9), wanted = luminance * peak * span;
    float top = wanted - excess * excess;
    float darkened_top = wanted - excess * excess * min(darkening * room, 0.8);
    float shown = darkened_top / (span * peak);
    vec3 chroma = paler_chroma(ratios, own_peak, top * peak / (darkened_top + 1e-30));
    return shown + chroma * ((top / span - shown) / max(strongest(chroma), 1e-6));
}

// Scotopic over photopic luminance, relative to white's.
float rod_ratio(vec3 ratios) {
    float x = dot(ratios, vec3(0.4124, 0.3576, 0.1805));
    float z = dot(ratios, vec3(0.0193, 0.1192, 0.9505));
    return max(1.33 * (1.0 + (1.0 + z) / max(x, 1e-9)) - 1.68, 0.0) / 2.573;
}

vec3 to_luminance(vec3 exposed) {
    // A near-black pixel's noise, negative in one channel, must not be counted as light.
    float luminance = min(dot(exposed, REC709_LUMINANCE), 1e30);
    vec3 positive = max(exposed, 1e-30);
    vec3 ratios = positive / dot(positive, REC709_LUMINANCE);
    vec3 entry = look_up_luminance(luminance);
#if APPLY == TO_VISION
    vec3 cones = pow(max(ratios, 1e-9), vec3(entry.z));
    ratios = mix(vec3(rod_ratio(ratios)), cones, entry.y);
    float brightness = max(dot(ratios, REC709_LUMINANCE), 1e-9);
    return roll_off(ratios / brightness, 1.0, clamp(entry.x * brightness, 0.0, 1.0));
#else
    return roll_off(ratios, entry.y, clamp(entry.x, 0.0, 1.0));
#endif
}

vec3 to_channels(vec3 exposed) {
#if TRANSFORM
    exposed = max(exposed, 0.0) * matrix_in;
#endif
    vec3 light = vec3(look_up(exposed.r, 0).x, look_up(exposed.g, VARIANTS).x,
                      look_up(exposed.b, 2 * VARIANTS).x);
#if TRANSFORM
    light = pow(max(light * matrix_out, 1e-30), vec3(power_out));
#endif
    return light;
}

// Khronos PBR Neutral. The table is for greys, whose offset is 0.04 wherever it compresses.
vec3 to_peak(vec3 exposed) {
    exposed = max(exposed, 0.0);
    float least = min(exposed.r, min(exposed.g, exposed.b));
    exposed -= least < 0.08 ? least - 6.25 * least * least : 0.04;
    float peak = max(exposed.r, max(exposed.g, exposed.b));
    if (peak < 0.76) return exposed;
    float shown = look_up(peak + 0.04, 0).x;
    return mix(vec3(shown), exposed * (shown / peak), 1.0 / (0.15 * max(peak - shown, 0.0) + 1.0));
}

vec3 apply_curve(vec3 exposed) {
#if APPLY == TO_CHANNELS
    return to_channels(exposed);
#elif APPLY == TO_PEAK
    return to_peak(exposed);
#else
    return to_luminance(exposed);
#endif
}
