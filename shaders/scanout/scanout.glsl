// The scan-out: exposure, the curve, the output's gamut, its encoding and dither.
#include "common/texels.glsl"
#include "common/floats.glsl"
#include "scanout/curve.glsl"
#include "scanout/display.glsl"
#include "scanout/extended.glsl"
#include "scanout/finish.glsl"
#include "scanout/gamut.glsl"
#include "scanout/headroom.glsl"
#include OCIO_GLSL

uniform mat3 rec709_from_stored;  // row by row
uniform vec2 gain;
uniform float offset;
uniform vec3 shown_weights;
uniform float saturation;
uniform float surround;
uniform sampler2D coverage;
uniform int checker_px;
uniform float peak;
uniform float most_code;  // of an OpenColorIO display
uniform mat3 rec709_from_view;  // from what `ocio_light` gives, row by row
uniform float gamma;
uniform float dither;

vec3 graded(vec3 light, float most) {
#if GRADED
    light = max(mix(vec3(dot(light, REC709_LUMINANCE)), light, saturation), 1e-30);
    light = min(pow(light, vec3(surround)), most);
#endif
    return light;
}

vec3 over_checkerboard(vec3 light, float most) {
#if CHECKERBOARD
    ivec2 square = here / checker_px;
    float alpha = displayable(texelFetch(coverage, here, 0).rgb, 1.0).r;
    light = min(light + (1.0 - alpha) * (((square.x + square.y) & 1) == 0 ? 0.1 : 0.2), most);
#endif
    return light;
}

vec3 toned(vec3 exposed) {
    vec3 light = clamp(apply_curve(exposed), 0.0, 1.0);
#if RETOUCHED && HEADROOM
    // Only the brightness is given back, since the scene's own colour would undo a LUT's.
    light = retouched_light(light)
          * (max(strongest(expanded(light, exposed)), 1e-9) / max(strongest(light), 1e-9));
#elif RETOUCHED
    light = min(retouched_light(light), 1.0);
#elif HEADROOM
    light = expanded(light, exposed);
#endif
    return graded(light, peak);
}

// A caller that sets the first must draw a pixel again, without it, if the second comes back set.
bool puts_off_wide_colours = false, was_put_off = false;

// In the primaries of the output's gamut.
vec3 display_light(vec3 exposed) {
#if !OTHER_GAMUT
    was_put_off = weakest(exposed) < 0.0;
    return toned(BRINGS_IN != 0 && !puts_off_wide_colours ? in_rec709(exposed) : exposed);
#elif NO_CURVE && !RETOUCHED && !GRADED
    return toned(BRINGS_IN != 0 ? in_gamut(exposed) : to_gamut(max(exposed, 0.0)));
#elif !BRINGS_IN
    return to_gamut(toned(exposed));
#else
    // Curves and LUTs are made for Rec.709, so a colour within it is the same on every output.
    // What a stronger one has beyond that is scaled as the curve scaled the rest of its chroma.
    vec3 inside = in_rec709(exposed), light = toned(inside);
    float kept = (strongest(light) - weakest(light))
               / max(strongest(inside) - weakest(inside), 1e-30);
    vec3 beyond = in_gamut(exposed) - to_gamut(inside);
    return clamp(to_gamut(light) + beyond * min(kept, 1e6), 0.0, peak);
#endif
}

#if OCIO
vec3 view_codes(vec3 exposed) {
    // Past half float's range some views' arithmetic overflows.
    vec4 limited = vec4(clamp(exposed, -65504.0, 65504.0), 1.0);
    vec3 code = displayable(ocio_transform(limited).rgb, most_code);
#if RETOUCHED
    code = retouched(min(code, 1.0)) + max(code - 1.0, 0.0);
#endif
    return over_checkerboard(graded(code, most_code), most_code);
}
#endif

vec3 encoded(vec3 light) {
#if EXTENDED
#if !SRGB
    // The gamma is then a look: what it does on a monitor that is sent codes.
    light = mix(linear_from_extended(pow(max(light, 1e-30), vec3(1.0 / gamma))), light,
                greaterThan(light, vec3(1.0)));
#endif
    return extended_from_linear(OTHER_GAMUT != 0 ? light * rec709_from_gamut : light);
#elif SRGB
    return srgb_from_linear(light);
#else
    return pow(max(light, 1e-30), vec3(1.0 / gamma));
#endif
}

vec4 scan_out(ivec2 pixel, vec3 scene) {
    here = pixel;
    vec3 colour = prepared(bounded(scene * gain.x * gain.y, 1e30)) + offset;
#if ONE_CHANNEL
    colour = vec3(dot(colour, shown_weights));
#endif
#if OCIO && !VIEW_AS_LIGHT
    vec3 code = view_codes(colour);
    float top = strongest(code);
#else
#if OCIO
    colour = ocio_light(vec4(view_codes(colour), 1.0)).rgb * rec709_from_view;
    vec3 light = min(under_peak(in_gamut(colour)), peak);
#else
    vec3 light = over_checkerboard(display_light(colour), peak);
#endif
    vec3 code = encoded(light);
    float top = EXTENDED != 0 ? srgb_from_linear(vec3(strongest(light) / peak)).r : strongest(code);
#endif
#if MARKS_GAMUT
    // Stripes, so that no colour of a picture can be taken for the mark.
    int stripe = (pixel.x + pixel.y) / 3 & 3;
    code = is_outside_gamut(colour) && stripe < 2 ? vec3(stripe) : code;
#endif
#if HIGHLIGHT
    code = top >= 254.5 / 255.0 ? vec3(1.0, 0.0, 0.0) : code;
#endif
    code += dither * dither_offset(pixel);
#if BYTES
    // OpenGL may store either neighbouring code, which would speckle white once it is dithered.
    code = roundEven(code * 255.0) * (1.0 / 255.0);
#endif
    return vec4(code, 1.0);
}
