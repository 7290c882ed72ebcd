// Which exponent bin a pixel falls in. Shared by the compute path and the fallback.
#include "floats.glsl"

uniform sampler2D frame;
uniform ivec4 area;            // x, y, width, height
uniform vec4 channel_weights;  // the metered value is their dot product with the pixel
uniform int bin_bits;

const int NOT_COUNTED = -1;

// 0 to 2^bin_bits - 1 for a positive value; 2^bin_bits for a pixel with a NaN or an Inf.
int bin_of(ivec2 position) {
    vec4 pixel = texelFetch(frame, area.xy + position, 0);
#if PROBE
    int bits = floatBitsToInt(pixel.a * channel_weights.a);
#else
    if (!all_finite(pixel.rgb)) return 1 << bin_bits;
    int bits = floatBitsToInt(dot(pixel.rgb, channel_weights.rgb));
    // Arithmetic flushes denormals to zero, but they are positive: they belong in bin 0.
    ivec3 stored = floatBitsToInt(pixel.rgb) * ivec3(sign(channel_weights.rgb));
    if (bits == 0) bits = min(stored.r | stored.g | stored.b, 1);
#endif
    return bits > 0 ? min(bits, int(INFINITY_BITS) - 1) >> (31 - bin_bits) : NOT_COUNTED;
}
