// One tile's negativity, in stops so that a half float holds any.
#include "texels.glsl"
#include "metering.glsl"

uniform int tile_px;
uniform int measure;  // weighted, sum, mean, extreme

out vec4 result;

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) * tile_px - area.xy;
    ivec2 start = (max(corner, 0) + stride - 1) / stride * stride;
    ivec2 stop = min(corner + tile_px, area.zw);
    vec3 count = vec3(0.0), sum = vec3(0.0), weighted = vec3(0.0), extreme = vec3(0.0);
    for (int y = start.y; y < stop.y; y += stride) {
        for (int x = start.x; x < stop.x; x += stride) {
            vec4 pixel = texel(area.xy + ivec2(x, y));
#if SEPARATE
            vec3 depth = min(depths(pixel), 1e33);
#else
            vec3 depth = vec3(min(pixel_negativity(pixel), 1e33));
#endif
            count += sign(depth);
            sum += depth;
            extreme = max(extreme, depth);
            // A running mean, since squares would overflow.
            weighted += (depth - weighted) * (depth / max(sum, 1e-37));
        }
    }
    vec3 negativity = measure == 0 ? weighted : measure == 1 ? sum
                    : measure == 2 ? sum / max(count, 1.0) : extreme;
    result = vec4(mix(log2(max(negativity, 1e-37)), vec3(-1e3), equal(count, vec3(0.0))), 0.0);
}
