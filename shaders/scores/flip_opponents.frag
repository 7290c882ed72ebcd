// FLIP, first pass: both pictures at one exposure, as grey, red-green and blue-yellow.
// From here on, neighbouring channels hold one quantity, of the picture and of the reference.
#include "scores/pair.glsl"
#include FLIP_GLSL

uniform vec2 gain;

layout(location = 0) out vec4 grey_and_blue;
layout(location = 1) out vec4 red;

vec3 opponents(vec3 light) {
#if TONE_MAPPED
    vec3 x = clamp(light * gain.x * gain.y, 0.0, BRIGHTEST_EXPOSED);
    light = x * (ACES[0] * x + ACES[1]) / (x * (ACES[2] * x + ACES[3]) + ACES[4]);
#endif
    return OPPONENT_FROM_RGB * clamp(light, 0.0, 1.0);
}

void main() {
    vec3 x, r;
    read_pair(ivec2(gl_FragCoord.xy), x, r);
    x = opponents(x);
    r = opponents(r);
    grey_and_blue = vec4(x.x, r.x, x.z, r.z);
    red = vec4(x.y, r.y, 0.0, 0.0);
}
