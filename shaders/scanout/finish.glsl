// The controls that finish a photograph: some ahead of the curve, and some on its result.
#include "common/floats.glsl"
#include "scanout/lut.glsl"
#include "scanout/display.glsl"
#define LUT (LUT_CURVES || LUT_CUBE)
#define RETOUCHED (CONTRAST || (LUT && !LUT_IN_LOG))
#if LUT
#include "scanout/cube.glsl"
#endif

uniform mat3 balance;  // row by row
uniform sampler2D level_gains;
uniform float level_steps;
uniform float contrast;  // the slope at mid grey

float stops_of(vec3 colour) {
    return log2(max(dot(colour, REC709_LUMINANCE), 1e-30));
}

vec3 prepared(vec3 exposed) {
    vec3 colour = exposed;
#if BALANCE
    colour = colour * balance;
#endif
#if RELIGHT
    float gain = gain_stops.x + gain_stops.y, own = stops_of(exposed);
    float level = adaptation_stops(own - gain) + gain + stops_of(colour) - own;
    float position = clamp(level / float(2 * HALF_RANGE_STOPS) + 0.5, 0.0, 1.0) * level_steps;
    colour *= exp2(table_between(level_gains, vec2(position, 0.0)).x);
#endif
#if LUT && LUT_IN_LOG
    colour = through_lut_in_log(colour);
#endif
#if BALANCE || RELIGHT || LUT_IN_LOG
    moved_stops = stops_of(colour) - stops_of(exposed);
#endif
    return colour;
}

// Code values, from 0 to 1.
vec3 retouched(vec3 code) {
#if CONTRAST
    // A hyperbola from mid grey to each end, which stays where it is.
    const float GREY = 0.4614;
    vec3 reach = mix(vec3(1.0 - GREY), vec3(-GREY), lessThan(code, vec3(GREY)));
    vec3 way = (code - GREY) / reach;
    code = GREY + reach * contrast * way / (1.0 + (contrast - 1.0) * way);
#endif
#if LUT && !LUT_IN_LOG
    code = through_lut(code);
#endif
    return clamp(code, 0.0, 1.0);
}

vec3 retouched_light(vec3 light) {
    vec3 code = retouched(srgb_from_linear(light));
    return mix(pow((code + 0.055) / 1.055, vec3(2.4)), code / 12.92,
               lessThanEqual(code, vec3(0.04045)));
}
