// The mean colour of one patch, from 8 by 8 samples at any size of picture.
//
// The samples are averaged in fours. The four brightest of those, which are as many as a firefly
// can touch, are held down to a little above the fifth. A surface keeps all of its light.
#include "common/area.glsl"
#include "common/floats.glsl"
#include "histogram/patch_layout.glsl"

uniform sampler2D frame;
uniform mat3 rec709_from_stored;  // row by row

const float MOST_OVER_FIFTH = 1.4;

out vec4 result;

vec3 sixty_fourth(vec2 corner_px, vec2 step_px, vec2 index) {
    // Each row and column is shifted, so that no grating falls between the samples.
    vec2 place_px = corner_px + (index + (index.yx + 0.5) / 8.0) * step_px;
#if INTERPOLATED
    place_px = floor(place_px) + 0.5;
#endif
    vec3 colour = textureLod(frame, place_px / vec2(textureSize(frame, 0)), 0.0).rgb;
    return all_finite(colour) ? colour * (1.0 / 64.0) : vec3(0.0);
}

// Keeps the larger of the two in `ranked`, and returns the smaller.
vec3 displaced(inout vec3 ranked, vec3 value) {
    vec3 smaller = min(ranked, value);
    ranked = max(ranked, value);
    return smaller;
}

void main() {
    vec2 step_px = vec2(area.zw) / float(8 * GRID_SIDE);
    vec2 corner_px = vec2(area.xy) + vec2(patch_stored_at(ivec2(gl_FragCoord.xy))) * 8.0 * step_px;
    vec3 first = vec3(0.0), second = first, third = first, fourth = first, fifth = first;
    vec3 rest = first;
    for (int four = 0; four < 16; ++four) {
        vec2 index = 2.0 * vec2(four & 3, four >> 2);
        vec3 sum = sixty_fourth(corner_px, step_px, index)
                 + sixty_fourth(corner_px, step_px, index + vec2(1.0, 0.0))
                 + sixty_fourth(corner_px, step_px, index + vec2(0.0, 1.0))
                 + sixty_fourth(corner_px, step_px, index + 1.0);
        sum = displaced(third, displaced(second, displaced(first, sum * rec709_from_stored)));
        rest += displaced(fifth, displaced(fourth, sum));
    }
    vec3 most = MOST_OVER_FIFTH * fifth;
    rest += fifth + min(fourth, most) + min(third, most) + min(second, most) + min(first, most);
    result = vec4(rest, 1.0);
}
