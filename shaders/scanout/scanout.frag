// The scan-out: exposure, the curve, the display's encoding and dither.
#include "common/texels.glsl"
#include "common/floats.glsl"
#include "scanout/curve.glsl"
#include "scanout/display.glsl"
#include "scanout/finish.glsl"
#if HEADROOM
#include "scanout/headroom.glsl"
#endif
#include OCIO_GLSL

uniform vec2 gain;
uniform float offset;
uniform vec3 shown_weights;
uniform float saturation;
uniform float surround;
uniform sampler2D coverage;
uniform int checker_px;
uniform float gamma;
uniform float dither;

vec4 scan_out(ivec2 pixel, vec3 scene) {
    here = pixel;
    vec3 exposed = prepared(bounded(scene * gain.x * gain.y, 1e30)) + offset;
#if ONE_CHANNEL
    exposed = vec3(dot(exposed, shown_weights));
#endif
#if OCIO
    // Its result is encoded already. Past half float's range some views' arithmetic overflows.
    vec3 light = displayable(ocio_transform(vec4(clamp(exposed, -65504.0, 65504.0), 1.0)).rgb, 1.0);
#else
    vec3 light = clamp(apply_curve(exposed), 0.0, 1.0);
#endif
#if RETOUCHED && OCIO
    light = retouched(light);
#elif RETOUCHED && HEADROOM
    // Only the brightness is given back, since the scene's own colour would undo a LUT's.
    light = retouched_light(light)
          * (max(strongest(expanded(light, exposed)), 1e-9) / max(strongest(light), 1e-9));
#elif RETOUCHED
    light = min(retouched_light(light), 1.0);
#elif HEADROOM
    light = expanded(light, exposed);
#endif
#if HEADROOM
    float peak = exp2(expansion.z);
#else
    const float peak = 1.0;
#endif
#if GRADED
    light = max(mix(vec3(dot(light, REC709_LUMINANCE)), light, saturation), 1e-30);
    light = min(pow(light, vec3(surround)), peak);
#endif
#if CHECKERBOARD
    ivec2 square = pixel / checker_px;
    float alpha = displayable(texelFetch(coverage, pixel, 0).rgb, 1.0).r;
    light = min(light + (1.0 - alpha) * (((square.x + square.y) & 1) == 0 ? 0.1 : 0.2), peak);
#endif
#if OCIO
    vec3 code = light;
#elif HEADROOM
    vec3 code = extended_srgb_from_linear(light);
#elif SRGB
    vec3 code = srgb_from_linear(light);
#else
    vec3 code = pow(max(light, 1e-30), vec3(1.0 / gamma));
#endif
#if HIGHLIGHT
    code = any(greaterThanEqual(code, vec3(254.5 / 255.0))) ? vec3(1.0, 0.0, 0.0) : code;
#endif
    code += dither * dither_offset(pixel);
#if BYTES
    // OpenGL may store either neighbouring code, which would speckle white once it is dithered.
    code = roundEven(code * 255.0) * (1.0 / 255.0);
#endif
    return vec4(code, 1.0);
}

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    result = scan_out(pixel, texel(pixel).rgb);
}
