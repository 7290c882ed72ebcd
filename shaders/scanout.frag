// The scan-out: exposure, the curve, the display's encoding and dither.
#include "floats.glsl"
#include "curve.glsl"
#include "display.glsl"

uniform sampler2D frame;
uniform sampler2D coverage;
uniform vec2 gain;  // in two factors, since it may pass the range of one float
uniform float black_level;
uniform float dither;
uniform int checker_px;

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 scene = texelFetch(frame, pixel, 0).rgb;
#if AS_DATA
    vec3 code = displayable((scene - black_level) * gain.x * gain.y, 1.0);
#else
    vec3 light = clamp(apply_curve(displayable(scene * gain.x * gain.y, 1e30)), 0.0, 1.0);
#if CHECKERBOARD
    ivec2 square = pixel / checker_px;
    float alpha = displayable(texelFetch(coverage, pixel, 0).rgb, 1.0).r;
    light = min(light + (1.0 - alpha) * (((square.x + square.y) & 1) == 0 ? 0.1 : 0.2), 1.0);
#endif
    vec3 code = srgb_from_linear(light);
#endif
    result = vec4(code + dither * dither_offset(pixel), 1.0);
}
