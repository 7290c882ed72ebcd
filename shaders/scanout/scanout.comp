// The scan-out on OpenGL 4.3. A square of invocations moves along its rows, so that the frame is
// read in the order in which it lies in memory, and the uniforms are loaded once for many pixels.
#include "scanout/scanout.glsl"

layout(local_size_x = SIDE_PX, local_size_y = SIDE_PX) in;

writeonly uniform image2D shown;

void draw(ivec2 first, int step) {
    ivec2 pixel = first + ivec2(SIDE_PX * step, 0);
    imageStore(shown, pixel, scan_out(pixel, texel(pixel).rgb));
}

void main() {
    ivec2 corner = area.xy + ivec2(gl_WorkGroupID.xy) * ivec2(RUN_PX, SIDE_PX);
    ivec2 last = min(corner + ivec2(RUN_PX, SIDE_PX), area.xy + area.zw) - 1;
    ivec2 first = corner + ivec2(gl_LocalInvocationID.xy);
    if (any(greaterThan(first, last))) return;

    // Most pixels need no bringing in, and a software renderer would run that code for all.
    puts_off_wide_colours = true;
    uint put_off = 0u;  // a bit for each step
    int step = 0;
    do {
        draw(first, step);
        put_off |= uint(was_put_off) << step;
    } while (first.x + SIDE_PX * ++step <= last.x);
#if BRINGS_IN && !OTHER_GAMUT && !OCIO
    puts_off_wide_colours = false;
    for (; put_off != 0u; put_off &= put_off - 1u) draw(first, findLSB(put_off));
#endif
}
