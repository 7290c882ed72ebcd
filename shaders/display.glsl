// From linear display light to code values.

vec3 srgb_from_linear(vec3 light) {
    vec3 curved = 1.055 * pow(max(light, 0.0031308), vec3(1.0 / 2.4)) - 0.055;
    return mix(curved, 12.92 * light, lessThanEqual(light, vec3(0.0031308)));
}

// Noise of just under half a code value each way: it breaks up bands, and leaves alone a value
// that is exactly a code. The R2 sequence has little energy at low frequencies, and is the same
// on every frame.
float dither_offset(ivec2 pixel) {
    uint phase = uint(pixel.x) * 3242174889u + uint(pixel.y) * 2447445414u;
    return (float(int(phase >> 8)) / 16777216.0 - 0.5) * (0.96 / 255.0);
}
