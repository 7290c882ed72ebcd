// The look-up table, and the ways to apply it to a colour.

uniform sampler2D lut;  // at each knot: the display value, and the step to the next knot

const vec3 REC709_LUMINANCE = vec3(0.2126, 0.7152, 0.0722);
const int FIRST_KNOT_BITS = (127 - HALF_RANGE_STOPS) << 23;
const int KNOT_SHIFT = 23 - KNOT_BITS;
const float LAST_KNOT = float(1 << HALF_RANGE_STOPS);

// A float's top bits choose the knot, and the rest are the fraction of the way to the next.
float look_up(float exposed) {
    int position = clamp(floatBitsToInt(exposed), FIRST_KNOT_BITS, floatBitsToInt(LAST_KNOT))
                 - FIRST_KNOT_BITS;
    vec2 knot = texelFetch(lut, ivec2(position >> KNOT_SHIFT, 0), 0).xy;
    return knot.x + knot.y * float(position & ((1 << KNOT_SHIFT) - 1)) / float(1 << KNOT_SHIFT);
}

// Brings a colour whose luminance fits the display, but whose strongest channel may not, into
// range without changing its hue: dim colours mostly darken, and bright ones roll toward white.
vec3 roll_off(vec3 colour, float luminance) {
    float peak = max(colour.r, max(colour.g, colour.b));
    float chroma = peak - luminance;
    float knee = 0.6 * (1.0 - luminance);
    float room = 0.4 * (1.0 - luminance);
    float excess = max(chroma - knee, 0.0);
    float cut = excess * excess / max(excess + room, 1e-9);
    vec3 whitened = colour - (colour - luminance) * (cut / max(chroma, 1e-9));
    vec3 darkened = colour * (1.0 - cut / max(peak, 1e-9));
    return mix(darkened, whitened, 0.3 + 0.7 * luminance);
}

vec3 apply_curve(vec3 exposed) {
#if BY_LUMINANCE
    float luminance = dot(exposed, REC709_LUMINANCE);
    float display = clamp(look_up(luminance), 0.0, 1.0);
    return roll_off(exposed * (display / max(luminance, 1e-30)), display);
#else
    return vec3(look_up(exposed.r), look_up(exposed.g), look_up(exposed.b));
#endif
}
