// The scan-out on OpenGL 4.3. A square of invocations moves along its rows, so that the frame is
// read in the order in which it lies in memory, and the uniforms are loaded once for many pixels.
#include "scanout/scanout.glsl"

layout(local_size_x = SIDE_PX, local_size_y = SIDE_PX) in;

writeonly uniform image2D shown;

void main() {
    ivec2 corner = area.xy + ivec2(gl_WorkGroupID.xy) * ivec2(RUN_PX, SIDE_PX);
    ivec2 last = min(corner + ivec2(RUN_PX, SIDE_PX), area.xy + area.zw) - 1;
    ivec2 pixel = corner + ivec2(gl_LocalInvocationID.xy);
    if (any(greaterThan(pixel, last))) return;
    do {
        imageStore(shown, pixel, scan_out(pixel, texel(pixel).rgb));
        pixel.x += SIDE_PX;
    } while (pixel.x <= last.x);
}
