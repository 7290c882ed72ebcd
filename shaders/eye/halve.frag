// The next level of the pyramid. Weights of 1, 3, 3, 1 keep a lamp's light and its place, so
// nothing flickers as it moves. Alpha is the share of a cell that is picture.
#include "common/area.glsl"
#include "common/floats.glsl"
#include "eye/field.glsl"

uniform sampler2D finer;

out vec4 result;

vec4 cell(ivec2 at) {
    if (any(lessThan(at, ivec2(0))) || any(greaterThanEqual(at, area.zw))) return vec4(0.0);
    vec4 found = texelFetch(finer, area.xy + at, 0);
#if IS_FRAME
    found = is_in_field(area.xy + at) ? vec4(displayable(found.rgb, 1e35), 1.0) : vec4(0.0);
#endif
    return found;
}

void main() {
    const vec4 weights = vec4(1.0, 3.0, 3.0, 1.0) / 8.0;
    ivec2 first = 2 * ivec2(gl_FragCoord.xy) - 1;
    result = vec4(0.0);
    for (int y = 0; y < 4; y++) {
        for (int x = 0; x < 4; x++) result += weights[x] * weights[y] * cell(first + ivec2(x, y));
    }
}
