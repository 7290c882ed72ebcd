// The curve's tables. A look-up gives display light, colourfulness and the chroma's power.
#include "adaptation/adaptation.glsl"

// At each knot: the light, the step to the next knot, colourfulness and the chroma's power.
// There is a row for each channel or region, where those have their own curves.
uniform sampler2D lut;
uniform sampler2D local_lut;
uniform vec2 local_lut_steps;
uniform ivec2 regions;
uniform vec2 gain_stops;  // of the adaptation luminance and the pixel, and of the pixel alone
float moved_stops = 0.0;  // what finish.glsl has done to this pixel, and so to its surroundings

const int FIRST_KNOT_BITS = (127 - HALF_RANGE_STOPS) << 23;
const int LAST_KNOT_BITS = (127 + HALF_RANGE_STOPS) << 23;
const int KNOT_SHIFT = 23 - KNOT_BITS;

// A float's top bits choose the knot, and the rest are the fraction of the way to the next.
vec3 look_up(float exposed, int row) {
    int position = clamp(floatBitsToInt(exposed), FIRST_KNOT_BITS, LAST_KNOT_BITS)
                 - FIRST_KNOT_BITS;
    vec4 knot = table_at(lut, ivec2(position >> KNOT_SHIFT, row));
    float fraction = float(position & ((1 << KNOT_SHIFT) - 1)) * (1.0 / float(1 << KNOT_SHIFT));
    return vec3(knot.x + knot.y * fraction, knot.zw);
}

vec3 lightness_at(float exposed, int row) {
    vec3 entry = look_up(exposed, row);
    return vec3(sqrt(max(entry.x, 0.0)), entry.yz);
}

// The regions' centres span the picture. Their curves are blended with no kink at a centre, and
// as square roots, which are about even in lightness.
vec3 look_up_regions(float exposed) {
    vec2 position = (vec2(here - area.xy) + 0.5) / vec2(area.zw) * vec2(regions - 1);
    ivec2 first = min(ivec2(position), regions - 2);
    vec2 share = smoothstep(0.0, 1.0, position - vec2(first));
    int row = first.y * regions.x + first.x, above = row + regions.x;
    vec3 entry = mix(mix(lightness_at(exposed, row), lightness_at(exposed, row + 1), share.x),
                     mix(lightness_at(exposed, above), lightness_at(exposed, above + 1), share.x),
                     share.y);
    return vec3(entry.x * entry.x, entry.yz);
}

vec3 look_up_local(float exposed) {
    float stops = log2(max(exposed, 1e-30)) - gain_stops.x - gain_stops.y;
    float adapted = adaptation_stops(stops - moved_stops) + moved_stops;
    vec2 position = vec2(stops + gain_stops.y - adapted, adapted + gain_stops.x)
                  / vec2(2 * DETAIL_RANGE_STOPS, 2 * HALF_RANGE_STOPS) + 0.5;
    position = clamp(position, 0.0, 0.99999) * local_lut_steps;
    vec3 entry = table_between(local_lut, position).xyz;
    return vec3(exposed > 0.0 ? exp2(entry.x) - LOCAL_OFFSET : 0.0, entry.yz);
}

vec3 look_up_luminance(float exposed) {
#if LOCAL
    return look_up_local(exposed);
#elif VARIANTS
    return look_up_regions(exposed);
#else
    return look_up(exposed, 0);
#endif
}
