// Brings a colour into a gamut, with its hue and its luminance kept.
#include "scanout/curve.glsl"

uniform mat3 gamut_from_rec709;  // all row by row
uniform mat3 rec709_from_gamut;

const vec3 OKLAB_LIGHTNESS = vec3(0.2104542553, 0.7936177850, -0.0040720468);

float weakest(vec3 colour) {
    return min(colour.r, min(colour.g, colour.b));
}

// `colour` is in the gamut's own primaries, and stays as it is if no channel is negative.
// Otherwise it moves toward grey in the cube roots of the cone responses, which keeps Oklab's hue,
// until it meets the gamut's edge. Each step goes as far as a straight line would need to. To
// solve for the edge would jump at blue, where the path leaves the gamut and comes back.
vec3 brought_in(vec3 colour, mat3 to_rec709, mat3 from_rec709) {
    if (weakest(colour) >= 0.0) return colour;
    mat3 from_cones = REC709_FROM_LMS * from_rec709;
    vec3 weights = to_rec709 * REC709_LUMINANCE;
    // No real colour has so weak a cone.
    vec3 cones = max(max(colour / max(strongest(colour), 1e-30), -4.0) * to_rec709 * LMS_FROM_REC709,
                     0.01);
    vec3 inverse = inverse_cube_root(cones), roots = cones * inverse * inverse;
    float grey = dot(roots, OKLAB_LIGHTNESS);
    vec3 moved = cones * from_cones;
    for (int step = 0; step < 3; step++) {
        float lack = -min(weakest(moved), 0.25 * grey * grey * grey * float(step > 0));
        roots = mix(roots, vec3(grey), lack / (lack + grey * grey * grey));
        moved = (roots * roots * roots) * from_cones;
    }
    vec3 chroma = moved / dot(moved, weights) - 1.0;
    vec3 ratios = max(1.0 + chroma / max(-weakest(chroma), 0.5), 0.0);
    float luminance = max(dot(colour, weights), 0.0);
#if APPLY == TO_CHANNELS || APPLY == TO_PEAK
    // A camera's deepest blue can have no luminance, and must not be a black hole.
    luminance = max(luminance, 0.5 * dot(max(colour, 0.0), weights));
#endif
    return min(ratios * luminance, 1e30);
}

vec3 in_rec709(vec3 rec709) {
    return brought_in(rec709, mat3(1.0), mat3(1.0));
}

// From Rec.709's primaries to the output gamut's.
vec3 to_gamut(vec3 rec709) {
#if OTHER_GAMUT
    return rec709 * gamut_from_rec709;
#else
    return rec709;
#endif
}

vec3 in_gamut(vec3 rec709) {
#if OTHER_GAMUT
    return brought_in(to_gamut(rec709), rec709_from_gamut, gamut_from_rec709);
#else
    return in_rec709(rec709);
#endif
}

// By more than a file's rounding, and bright enough to have a colour.
bool is_outside_gamut(vec3 rec709) {
    vec3 colour = to_gamut(rec709);
    return strongest(colour) > 0.002 && weakest(colour) < -0.005 * strongest(colour);
}
