// Softening at every half tile: the most of any tile within half a tile. So it is whole for half
// a tile around a ring, and then falls to nothing over the other half.
uniform sampler2D held;
uniform sampler2D measured;
uniform float at_once_stops;

out vec4 result;

void main() {
    ivec2 node = ivec2(gl_FragCoord.xy);
    ivec2 first = max(node / 2 - 1, 0), last = min((node + 1) / 2, textureSize(held, 0) - 1);
    result = vec4(0.0);
    for (int y = first.y; y <= last.y; ++y) {
        for (int x = first.x; x <= last.x; ++x) {
            vec4 at_once = step(at_once_stops, texelFetch(measured, ivec2(x, y), 0));
            result = max(result, max(texelFetch(held, ivec2(x, y), 0), at_once));
        }
    }
#if !SEPARATE
    result = result.rrrr;
#endif
}
