// SSIM, third pass: the window down, and the mean similarity of R, G and B.
#include "common/tables.glsl"
#include SSIM_GLSL

uniform sampler2D red_moments;
uniform sampler2D green_moments;
uniform sampler2D blue_moments;

out vec4 result;

float similarity(sampler2D moments) {
    vec4 mean = vec4(0.0);
#define TAP(i) mean += WINDOW[i] * table_at(moments, ivec2(gl_FragCoord.xy) + ivec2(0, i))
    EACH_TAP(TAP);
    vec2 squares = mean.xy * mean.xy, variances = mean.zw - squares;
    return (1.0 - squares.y / (0.5 * (squares.x + squares.y) + C1))
        * (1.0 - variances.y / (0.5 * (variances.x + variances.y) + C2));
}

void main() {
    float sum = similarity(red_moments) + similarity(green_moments) + similarity(blue_moments);
    result = vec4(sum / 3.0);
}
