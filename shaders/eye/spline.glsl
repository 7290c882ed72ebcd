// A coarse texture at a place in its own texels, by a quadratic B-spline: no cell shows.
vec4 smoothly(sampler2D coarse, vec2 place) {
    ivec2 middle = ivec2(place), last = textureSize(coarse, 0) - 1;
    vec2 f = place - vec2(middle);
    vec2 weights[3] = vec2[](0.5 * (1.0 - f) * (1.0 - f), 0.5 + f * (1.0 - f), 0.5 * f * f);
    vec4 sum = vec4(0.0);
    for (int y = 0; y < 3; y++) {
        for (int x = 0; x < 3; x++) {
            ivec2 at = clamp(middle + ivec2(x - 1, y - 1), ivec2(0), last);
            sum += weights[x].x * weights[y].y * texelFetch(coarse, at, 0);
        }
    }
    return sum;
}
