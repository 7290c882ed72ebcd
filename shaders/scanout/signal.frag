// From the extended codes in which a picture, its marks and the panels meet, to a signal.
#include "scanout/display.glsl"
#include "scanout/extended.glsl"

uniform sampler2D canvas;
uniform mat3 from_rec709;  // row by row
uniform float white;  // in the signal's linear unit
uniform float dither;

out vec4 result;

// SMPTE ST 2084, where 1 is 10,000 nits.
vec3 pq_from_linear(vec3 share) {
    vec3 power = pow(clamp(share, 1e-30, 1.0), vec3(2610.0 / 16384.0));
    return pow((0.8359375 + 18.8515625 * power) / (1.0 + 18.6875 * power), vec3(78.84375));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 light = linear_from_extended(texelFetch(canvas, pixel, 0).rgb) * from_rec709 * white;
    float noise = dither * dither_offset(pixel);
#if PQ
    vec3 signal = pq_from_linear(light) + noise;
#elif GAMMA22
    vec3 signal = pow(max(light, 1e-30), vec3(1.0 / 2.2)) + noise;
#elif EXTENDED
    vec3 signal = extended_from_linear(light);
#else
    // The system will round it to sRGB codes.
    vec3 signal = dither > 0.0 ? linear_from_extended(extended_from_linear(light) + noise) : light;
#endif
    result = vec4(signal, 1.0);
}
