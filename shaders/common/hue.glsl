// Changes to a colour that keep its hue.
#include "common/floats.glsl"

// Oklab's cone responses (Ottosson 2020). Colours multiply from the left.
const mat3 LMS_FROM_REC709 = mat3(0.4122214708, 0.5363325363, 0.0514459929,
                                  0.2119034982, 0.6806995451, 0.1073969566,
                                  0.0883024619, 0.2817188376, 0.6299787005);
const mat3 REC709_FROM_LMS = mat3(4.0767416621, -3.3077115913, 0.2309699292,
                                  -1.2684380046, 2.6097574011, -0.3413193965,
                                  -0.0041960863, -0.7034186147, 1.7076147010);

float strongest(vec3 colour) {
    return max(colour.r, max(colour.g, colour.b));
}

// x^(-1/3), to 1e-5: a guess from the float's bits, and two of Newton's steps.
vec3 inverse_cube_root(vec3 x) {
    vec3 root = intBitsToFloat(ivec3(1419915000.0 - vec3(floatBitsToInt(x)) * (1.0 / 3.0)));
    vec3 third = x * (1.0 / 3.0);
    root *= 4.0 / 3.0 - third * root * root * root;
    return root * (4.0 / 3.0 - third * root * root * root);
}

const vec3 OKLAB_LIGHTNESS = vec3(0.2104542553, 0.7936177850, -0.0040720468);

float weakest(vec3 colour) {
    return min(colour.r, min(colour.g, colour.b));
}

// `colour` is in the gamut's own primaries, and stays as it is if no channel is negative.
// Otherwise it moves toward grey in the cube roots of the cone responses, which keeps Oklab's hue,
// until it meets the gamut's edge. Each step goes as far as a straight line would need to. To
// solve for the edge would jump at blue, where the path leaves the gamut and comes back.
// It keeps its luminance, or `least_share` of that of its positive channels.
vec3 brought_in(vec3 colour, mat3 to_rec709, mat3 from_rec709, float least_share) {
    if (weakest(colour) >= 0.0) return colour;
    mat3 from_cones = REC709_FROM_LMS * from_rec709;
    vec3 weights = to_rec709 * REC709_LUMINANCE;
    vec3 unit = max(colour / max(strongest(colour), 1e-30), -4.0);
    // So little is simply cut off: P3's red is that far outside Rec.2020.
    unit = max(unit, min(unit + 0.002, 0.0));
    // No real colour has so weak a cone.
    vec3 cones = max(unit * to_rec709 * LMS_FROM_REC709, 0.01);
    vec3 inverse = inverse_cube_root(cones), roots = cones * inverse * inverse;
    float grey = dot(roots, OKLAB_LIGHTNESS);
    vec3 moved = cones * from_cones;
    // Oklab would turn the deepest blues teal. They keep their dominant wavelength instead.
    float trust = smoothstep(0.1, 0.45, cones.x / cones.z);
    for (int step = 0; step < 3; step++) {
        float lack = -min(weakest(moved), 0.25 * grey * grey * grey * float(step > 0));
        roots = mix(roots, vec3(grey), trust * trust * lack / (lack + grey * grey * grey));
        moved = (roots * roots * roots) * from_cones;
    }
    vec3 chroma = moved / dot(moved, weights) - 1.0;
    vec3 ratios = max(1.0 + chroma / max(-weakest(chroma), 0.5), 0.0);
    float luminance = max(dot(colour, weights), least_share * dot(max(colour, 0.0), weights));
    return min(ratios * luminance, 1e30);
}
