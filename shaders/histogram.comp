// The exponent-bin histogram on OpenGL 4.3. Each work group counts one block in shared memory,
// so that global atomics are few.
#include "histogram_bin.glsl"

#define THREADS 8
layout(local_size_x = THREADS, local_size_y = THREADS) in;
layout(std430, binding = 0) buffer Counts { uint counts[]; };

// Shared memory holds the bins around 1.0, 64 stops at the finest. The rest go straight out.
const int SHARED_BINS = 2048;
shared uint block_counts[SHARED_BINS];
int first_shared;

void add(int bin, uint count) {
    if (uint(bin - first_shared) < uint(SHARED_BINS)) {
        atomicAdd(block_counts[bin - first_shared], count);
    } else if (bin != NOT_COUNTED) {
        atomicAdd(counts[first_slot + bin], count);
    }
}

void main() {
    int thread = int(gl_LocalInvocationIndex);
    first_shared = max((1 << bin_bits) - SHARED_BINS, 0) / 2;
    for (int slot = thread; slot < SHARED_BINS; slot += THREADS * THREADS) block_counts[slot] = 0u;
    barrier();

    ivec2 start = ivec2(gl_WorkGroupID.xy) * BLOCK_PX + ivec2(gl_LocalInvocationID.xy);
    ivec2 stop = min((ivec2(gl_WorkGroupID.xy) + 1) * BLOCK_PX, grid_size());
    // Runs of one bin are added at once, or threads would queue for it in a flat picture.
    int run_bin = NOT_COUNTED;
    uint run_length = 0u;
    for (int y = start.y; y < stop.y; y += THREADS) {
        for (int x = start.x; x < stop.x; x += THREADS) {
            int bin = bin_of(ivec2(x, y));
            if (bin != run_bin) {
                add(run_bin, run_length);
                run_bin = bin;
                run_length = 0u;
            }
            run_length += weight_of(ivec2(x, y));
        }
    }
    add(run_bin, run_length);
    barrier();

    for (int slot = thread; slot < SHARED_BINS; slot += THREADS * THREADS) {
        uint count = block_counts[slot];
        if (count != 0u) atomicAdd(counts[first_slot + first_shared + slot], count);
    }
}
