// The separable resolve in one pass, for llvmpipe. Each invocation sweeps up one column of pixels.
// A step filters two rows of samples across, adds them to the four pixels that they can reach,
// and stores the first of those, which is then complete.
#include "texels.glsl"
#include "floats.glsl"
#define PROBE_WEIGHT 1.0  // a pixel is divided by three, and not each of its samples
#include "samples.glsl"

layout(local_size_x = COLUMNS_PER_GROUP) in;

// For each column of pixels: its first sample, and eight weights.
layout(rgba32f) readonly uniform image2D columns;
// For each step: its two rows of samples, and the four weights of each.
layout(rgba32f) readonly uniform image2D steps;
layout(rgba32f) writeonly uniform image2D frame;
layout(std430, binding = 0) buffer Flag { uint spoilt; };
uniform ivec4 area;
uniform int last_sample;

const int LEAD_IN = 3;

ivec4 near, far;
vec4 near_weights, far_weights;

vec4 four(ivec4 index, vec4 weights, int row) {
    return prepared(texel(ivec2(index.x, row)).CHANNELS) * weights.x
         + prepared(texel(ivec2(index.y, row)).CHANNELS) * weights.y
         + prepared(texel(ivec2(index.z, row)).CHANNELS) * weights.z
         + prepared(texel(ivec2(index.w, row)).CHANNELS) * weights.w;
}

vec4 across(int row) {
    return four(near, near_weights, row) + four(far, far_weights, row);
}

void main() {
    int x = int(gl_GlobalInvocationID.x), column = min(x, area.z - 1);
    int first_sample = int(imageLoad(columns, ivec2(column, 0)).x);
    near = min(first_sample + ivec4(0, 1, 2, 3), last_sample);
    far = min(near + 4, last_sample);
    near_weights = imageLoad(columns, ivec2(column, 1));
    far_weights = imageLoad(columns, ivec2(column, 2));

    int start = int(gl_WorkGroupID.y) * ROWS_PER_GROUP, stop = min(start + ROWS_PER_GROUP, area.w);
    int y = start - LEAD_IN;
    vec4 next = vec4(0.0), second = vec4(0.0), third = vec4(0.0);
    bool finite = true;
    do {
        ivec2 rows = ivec2(imageLoad(steps, ivec2(y + LEAD_IN, 0)).xy);
        vec4 a = across(rows.x), b = across(rows.y);
        vec4 of_a = imageLoad(steps, ivec2(y + LEAD_IN, 1));
        vec4 of_b = imageLoad(steps, ivec2(y + LEAD_IN, 2));
        vec4 pixel = next + a * of_a.x + b * of_b.x;
        next = second + a * of_a.y + b * of_b.y;
        second = third + a * of_a.z + b * of_b.z;
        third = a * of_a.w + b * of_b.w;
        finite = all_finite(pixel.rgb) && all_finite(pixel.aaa) && finite;
        pixel.a *= 1.0 / 3.0;
        if (y >= start && x == column) imageStore(frame, area.xy + ivec2(x, y), pixel);
        barrier();  // keeps the columns abreast, so that memory is read along its rows
    } while (++y < stop);
    if (!finite) atomicOr(spoilt, 1u);
}
