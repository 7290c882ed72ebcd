// Numbers for a path's choices: Sobol's first two dimensions, shuffled and scrambled anew for
// each choice and each pixel (Burley 2020), and plain hashes for the lesser choices.

uint hashed(uint value) {
    value = (value ^ value >> 16) * 0x7FEB352Du;
    value = (value ^ value >> 15) * 0x846CA68Bu;
    return value ^ value >> 16;
}

uint reversed(uint bits) {
    bits = bits << 16 | bits >> 16;
    bits = (bits & 0x00FF00FFu) << 8 | bits >> 8 & 0x00FF00FFu;
    bits = (bits & 0x0F0F0F0Fu) << 4 | bits >> 4 & 0x0F0F0F0Fu;
    bits = (bits & 0x33333333u) << 2 | bits >> 2 & 0x33333333u;
    return (bits & 0x55555555u) << 1 | bits >> 1 & 0x55555555u;
}

// Each bit is flipped by a function of those below it (Laine and Karras 2011).
uint scrambled(uint bits, uint seed) {
    bits = (bits ^ bits * 0x3D20ADEAu) + seed;
    bits *= seed >> 16 | 1u;
    bits ^= bits * 0x05526C56u;
    return bits ^ bits * 0x53A22864u;
}

float share_of(uint bits) {
    return float(int(bits >> 8)) * (1.0 / 16777216.0);
}

vec2 even_pair(uint index, uint seed) {
    seed = hashed(seed);
    uint first = reversed(scrambled(reversed(index), seed));
    // The second dimension's matrix is Pascal's triangle, modulo 2.
    uint second = first ^ first >> 16;
    second ^= second >> 8 & 0x00FF00FFu;
    second ^= second >> 4 & 0x0F0F0F0Fu;
    second ^= second >> 2 & 0x33333333u;
    second ^= second >> 1 & 0x55555555u;
    seed = hashed(seed);
    return vec2(share_of(reversed(scrambled(first, seed))),
                share_of(reversed(scrambled(second, seed * 0x9E3779B9u))));
}

uint chance_state;

float chance() {
    chance_state += 0x9E3779B9u;
    return share_of(hashed(chance_state));
}
