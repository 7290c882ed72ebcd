// The exponent bins of a patch's luminance and of its strongest channel, or 0 if it has no light.
//
// It is first averaged with those of its neighbours that are about as bright. That takes the last
// of the noise out of a large white, and leaves a small one as it is.
#include "common/tables.glsl"
#include "histogram/patch_layout.glsl"

uniform sampler2D means;
uniform mat3 balance;  // row by row
uniform vec3 channel_weights;

const float ALIKE = 0.27;  // as a share of the brighter one

out vec4 result;

float strongest(vec3 colour) {
    return max(colour.r, max(colour.g, colour.b));
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    float own = strongest(table_at(means, texel_of_patch(here)).rgb);
    vec4 sum = vec4(0.0);
    for (int index = 0; index < 9; ++index) {
        vec3 other = table_at(means, texel_of_patch(here + ivec2(index % 3, index / 3) - 1)).rgb;
        float apart = abs(strongest(other) - own) / max(max(strongest(other), own), 1e-37) / ALIKE;
        sum += max(1.0 - apart * apart, 0.0) * (1.0 / 16.0) * vec4(other, 1.0);
    }
    vec3 colour = min(sum.rgb / sum.a, 1e37) * balance;
    vec2 values = vec2(dot(colour, channel_weights), strongest(colour));
    ivec2 bins = values.x > 0.0 ? floatBitsToInt(abs(values)) >> (31 - FINEST_BITS) : ivec2(0);
    result = vec4(vec2(bins) / 65535.0, 0.0, 1.0);
}
