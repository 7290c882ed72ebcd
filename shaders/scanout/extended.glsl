// The sRGB curve, continued past 1 and mirrored below 0, so that it holds any light and colour.

vec3 extended_from_linear(vec3 light) {
    vec3 size = abs(light), curved = 1.055 * pow(max(size, 1e-30), vec3(1.0 / 2.4)) - 0.055;
    return sign(light) * mix(curved, 12.92 * size, lessThanEqual(size, vec3(0.0031308)));
}

vec3 linear_from_extended(vec3 code) {
    vec3 size = abs(code), curved = pow((size + 0.055) / 1.055, vec3(2.4));
    return sign(code) * mix(curved, size / 12.92, lessThanEqual(size, vec3(0.04045)));
}
