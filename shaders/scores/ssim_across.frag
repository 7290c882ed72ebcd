// SSIM, second pass: for each of R, G and B, the window across s, d and their squares.
#include "common/tables.glsl"
#include SSIM_GLSL

uniform sampler2D sums;
uniform sampler2D differences;

layout(location = 0) out vec4 red_moments;
layout(location = 1) out vec4 green_moments;
layout(location = 2) out vec4 blue_moments;

mat4x3 moments = mat4x3(0.0);

void tap(int i) {
    ivec2 at = ivec2(gl_FragCoord.xy) + ivec2(i, 0);
    vec3 s = table_at(sums, at).rgb, d = table_at(differences, at).rgb;
    moments += WINDOW[i] * mat4x3(s, d, s * s, d * d);
}

void main() {
    EACH_TAP(tap);
    mat3x4 by_channel = transpose(moments);
    red_moments = by_channel[0];
    green_moments = by_channel[1];
    blue_moments = by_channel[2];
}
