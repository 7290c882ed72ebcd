// Brings a colour into a gamut, with its hue and its luminance kept.
#include "scanout/curve.glsl"

uniform mat3 gamut_from_rec709;  // all row by row
uniform mat3 rec709_from_gamut;

// A camera's deepest blue can have no luminance, and must not be a black hole. But a curve for
// luminance would lift the noise of near-black pixels, which looks the same.
const float LEAST_SHARE = APPLY == TO_CHANNELS || APPLY == TO_PEAK ? 0.5 : 0.0;

vec3 in_rec709(vec3 rec709) {
    return brought_in(rec709, mat3(1.0), mat3(1.0), LEAST_SHARE);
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
    return brought_in(to_gamut(rec709), rec709_from_gamut, gamut_from_rec709, LEAST_SHARE);
#else
    return in_rec709(rec709);
#endif
}

// By more than a file's rounding, and bright enough to have a colour.
bool is_outside_gamut(vec3 rec709) {
    vec3 colour = to_gamut(rec709);
    return strongest(colour) > 0.002 && weakest(colour) < -0.005 * strongest(colour);
}
