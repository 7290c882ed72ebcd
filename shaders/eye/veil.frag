// The light that the eye scatters onto a cell: all others, weighted by cos(angle) / angle^2.
// Each level adds one ring of distances to what the coarser levels found further out.
#include "eye/spline.glsl"

uniform sampler2D level;
uniform sampler2D directions;
uniform sampler2D coarser;
uniform float core_rad2;  // keeps the weight finite at an angle of 0
uniform float cell_rad2;

out vec4 result;

const int REACH = 6;

// 1 up to half of the reach, and 0 from the reach on.
float within(float cells) {
    return 1.0 - smoothstep(0.5 * float(REACH), float(REACH), cells);
}

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    ivec2 first = ivec2(0), last = textureSize(level, 0) - 1;
    vec3 direction = texelFetch(directions, here, 0).xyz;
    result = vec4(0.0);
#if !COARSEST
    first = max(here - REACH + 1, first);
    last = min(here + REACH - 1, last);
    result = smoothly(coarser, gl_FragCoord.xy / 2.0);
#endif
    for (int y = first.y; y <= last.y; y++) {
        for (int x = first.x; x <= last.x; x++) {
            float cells = length(vec2(ivec2(x, y) - here));
            float ring = COARSEST == 1 ? 1.0 : within(cells);
            ring -= FINEST == 1 ? 0.0 : within(2.0 * cells);
            vec3 chord = texelFetch(directions, ivec2(x, y), 0).xyz - direction;
            float chord2 = dot(chord, chord);
            float weight = max(1.0 - 0.5 * chord2, 0.0) * cell_rad2 / (chord2 + core_rad2);
            result += ring * weight * texelFetch(level, ivec2(x, y), 0);
        }
    }
}
