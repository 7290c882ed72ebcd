// One level's step of a blur that varies over the picture: its own light, or the coarser result.
#include "eye/spline.glsl"

uniform sampler2D coarser;

vec4 blurred(vec4 own, vec2 place, float blur) {
    float share = clamp((blur - 1.0) / 3.0, 0.0, 1.0);
    return share > 0.0 ? mix(own, smoothly(coarser, place / 2.0), share) : own;
}
