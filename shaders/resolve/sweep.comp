// The separable resolve in one pass, with nothing stored between the axes. Each invocation sweeps
// up two columns of pixels, which share most of their samples. A step filters ROWS rows of each
// plane across, adds them to the four rows of pixels that they can reach, and stores the first of
// those, which is then complete. With SOFTENING it fades the result into the frame, and passes
// over blocks that have none.
#include "common/texels.glsl"
#include "resolve/guard.glsl"
#include "resolve/samples.glsl"
#include "negativity/softening.glsl"

layout(local_size_x = PAIRS_PER_GROUP) in;

TEXELS texels1, texels2, texels3;
// For each pair of columns and each plane: its first and last sample, and then each sample's
// weights for left and right.
layout(rgba32f) readonly uniform image2D pairs;
// For each step and each plane: its rows of samples, and the four weights of each.
layout(rgba32f) readonly uniform image2D steps;
layout(rgba32f) uniform image2D frame;
uniform ivec4 area;
uniform bool adds;  // to planes that an earlier pass has resolved
uniform sampler2D cells;
uniform float cell_px;

const int LEAD_IN = 3;
const int TAPS = 5 * ROWS;  // the left pixel's end ROWS samples before the right one's

int pair;
ivec2 columns[PLANES];
vec2 weights[PLANES * TAPS];
mat2x4 open[4];  // each has a column for the left pixel and one for the right

vec4 sample_at(int plane, ivec2 at) {
#if PLANES > 1
    if (plane == 1) return prepared_texel(TEXEL(texels1, at));
#endif
#if PLANES > 2
    if (plane == 2) return prepared_texel(TEXEL(texels2, at));
#endif
#if PLANES > 3
    if (plane == 3) return prepared_texel(TEXEL(texels3, at));
#endif
    return prepared_texel(texel(at));
}

vec4 pair_entry(int plane, int entry) {
    return imageLoad(pairs, ivec2(pair, plane * (TAPS + 1) + entry));
}

vec4 step_entry(int plane, int y, int entry) {
    return imageLoad(steps, ivec2(y + LEAD_IN, plane * (ROWS + 1) + entry));
}

void add_row(int plane, int row, vec4 down) {
    mat2x4 sum = mat2x4(0.0);
    for (int tap = 0; tap < TAPS; ++tap) {
        vec4 value = sample_at(plane, ivec2(min(columns[plane].x + tap, columns[plane].y), row));
        if (tap < TAPS - ROWS) sum[0] += value * weights[plane * TAPS + tap].x;
        sum[1] += value * weights[plane * TAPS + tap].y;
    }
    for (int ahead = 0; ahead < 4; ++ahead) open[ahead] += sum * down[ahead];
}

void add_plane(int plane, int y) {
    ivec2 rows = ivec2(step_entry(plane, y, 0).xy);
    add_row(plane, rows.x, step_entry(plane, y, 1));
#if ROWS > 1
    add_row(plane, rows.y, step_entry(plane, y, 2));
#endif
}

void store(int side, int y, vec4 pixel, bool wanted) {
    int x = 2 * int(gl_GlobalInvocationID.x) + side;
    ivec2 at = area.xy + ivec2(x, y);
#if SOFTENING
    vec4 share = vec4(softening(vec2(at) + 0.5), 0.0);
    pixel = imageLoad(frame, at) * (adds ? vec4(1.0) : 1.0 - share) + pixel * share;
#elif BATCHED
    if (adds) pixel += imageLoad(frame, at);
#endif
    if (wanted && x < area.z) imageStore(frame, at, pixel);
}

// The rare path, as one loop over planes, rows and taps: a software renderer runs the body of
// each loop once even if no invocation wants it.
vec4 pixel_around_invalid(int side, int y) {
    vec4 sum = vec4(0.0);
    Guard across = NOTHING_YET, down = NOTHING_YET;
    for (int count = 0; count < PLANES * 4 * ROWS * TAPS; ++count) {
        int tap = count % TAPS, row = count / TAPS % (4 * ROWS), plane = count / (4 * ROWS * TAPS);
        int behind = row / ROWS;
        ivec2 span = ivec2(pair_entry(plane, 0).xy);
        ivec2 at = ivec2(min(span.x + tap, span.y), step_entry(plane, y - behind, 0)[row % ROWS]);
        bool is_neighbours = is_pattern && tap == (side == 0 ? TAPS - 1 : 0);
        if (!is_neighbours) add_guarded(across, sample_at(plane, at), pair_entry(plane, 1 + tap)[side]);
        if (tap < TAPS - 1) continue;
        add_guarded(down, guarded_sum(across), step_entry(plane, y - behind, 1 + row % ROWS)[behind]);
        across = NOTHING_YET;
        if (row < 4 * ROWS - 1) continue;
        sum += guarded_sum(down);
        down = NOTHING_YET;
    }
    return sum;
}

// A block is at most two cells wide and high, so it touches at most three by three.
bool is_softened(ivec2 corner, ivec2 size) {
    float most = 0.0;
    for (int y = 0; y < 3; ++y) {
        for (int x = 0; x < 3; ++x) {
            ivec2 at = area.xy + min(corner + min(ivec2(x, y) * size / 2, size - 1), area.zw - 1);
            most = max(most, texelFetch(cells, at / int(cell_px), 0).r);
        }
    }
    return most > 0.0;
}

// Which band of rows this group takes. Rings lie together, and a software renderer gives each of its
// threads a run of groups. So with SOFTENING the bands are taken in four interleaved runs.
int band() {
    int index = int(gl_WorkGroupID.y), run = int(gl_NumWorkGroups.y) / 4;
    return SOFTENING != 0 && index < 4 * run ? index % run * 4 + index / run : index;
}

void main() {
    pair = min(int(gl_GlobalInvocationID.x), (area.z - 1) / 2);
    for (int plane = 0; plane < PLANES; ++plane) columns[plane] = ivec2(pair_entry(plane, 0).xy);
    for (int tap = 0; tap < PLANES * TAPS; ++tap) {
        weights[tap] = pair_entry(tap / TAPS, 1 + tap % TAPS).xy;
    }

    int start = band() * ROWS_PER_GROUP, stop = min(start + ROWS_PER_GROUP, area.w);
    int y = start - LEAD_IN;
#if SOFTENING
    const ivec2 block = ivec2(2 * PAIRS_PER_GROUP, ROWS_PER_GROUP);
    if (!is_softened(ivec2(gl_WorkGroupID.x, band()) * block, block)) stop = y;
#endif
    open[0] = open[1] = open[2] = open[3] = mat2x4(0.0);
    uvec2 spoilt = uvec2(0u);  // a bit for each row of the block, left and right
    do {
        add_plane(0, y);
#if PLANES > 1
        add_plane(1, y);
#endif
#if PLANES > 2
        add_plane(2, y);
#endif
#if PLANES > 3
        add_plane(3, y);
#endif
        bvec2 finite = bvec2(true);
#if GUARDED
        finite = bvec2(all_finite(open[0][0].rgb), all_finite(open[0][1].rgb));
        spoilt |= y >= start ? uvec2(not(finite)) << (y - start) : uvec2(0u);
#endif
        store(0, y, open[0][0], y >= start && finite.x);
        store(1, y, open[0][1], y >= start && finite.y);
        open = mat2x4[4](open[1], open[2], open[3], mat2x4(0.0));
#if !SOFTENING
        barrier();  // The group then reads and writes whole rows together, which caches favour.
#endif
    } while (++y < stop);

#if GUARDED
    while (spoilt != uvec2(0u)) {
        int side = int(spoilt.x == 0u), row = findLSB(spoilt[side]);
        vec4 pixel = pixel_around_invalid(side, start + row);
        store(side, start + row, pixel, SOFTENING == 0 || all_finite(pixel.rgb));
        spoilt[side] ^= 1u << row;
    }
#endif
}
