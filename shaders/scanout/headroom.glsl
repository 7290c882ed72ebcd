// For a display that goes past white: gives the highlights back the stops that the curve took.
#include "scanout/curve.glsl"

uniform vec4 expansion;  // the fields of `Expansion` in viewer/tone/headroom.py

// Straight up to the knee, and then toward the end with no kink.
float rolled_off(float stops, float knee, float end) {
    float room = max(end - knee, 1e-6), over = max(stops - knee, 0.0) / room;
    return min(stops, knee) + room * over * inversesqrt(1.0 + over * over);
}

vec3 expanded(vec3 light, vec3 exposed) {
    vec3 plain = max(exposed * expansion.x, 1e-30);
    float top = max(strongest(light), 1e-30), weight = smoothstep(PIVOT, 0.7, top);
    float lost = weight * expansion.y * max(log2(strongest(plain)) - log2(top), 0.0);
    float stops = rolled_off(lost, expansion.z, expansion.w);
    // The scene's own colour shows through the paler one, since there is now room for it.
    return mix(light, max(light, plain / strongest(plain) * top * exp2(stops)), weight);
}

// For light that has been through a curve for a brighter display.
vec3 under_peak(vec3 light) {
    float stops = log2(max(strongest(light), 1e-30));
    return light * exp2(rolled_off(stops, expansion.z, expansion.w) - stops);
}
