// Normalises the general resolve. Weights that sum to almost nothing give the nearest sample.
#include "resolve/stroke.glsl"

uniform sampler2D sums;
uniform sampler2D weights;
uniform sampler2D nearest;
uniform float headroom;

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec2 weight = texelFetch(weights, pixel, 0).xy;
    vec4 plain = texelFetch(nearest, pixel, 0);
    bool usable = weight.x > max(MIN_CONDITION * weight.y, MIN_WEIGHT);
    result = stroked(usable ? texelFetch(sums, pixel, 0) / (weight.x * headroom)
                           : vec4(plain.rgb / max(plain.a, 1.0), 0.0));
}
