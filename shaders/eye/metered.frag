// The frame for the meter. A fisheye's corners are NaN, which is counted as no pixel at all.
// With DEGREES, half of the pixels give way to the mean of their degree of the view, veiled.
#include "common/area.glsl"
#include "eye/field.glsl"
#include "eye/spline.glsl"

uniform sampler2D frame;
uniform sampler2D degrees;
uniform sampler2D fovea;
uniform float fovea_cell_px;
uniform float veil_share;

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    result = texelFetch(frame, pixel, 0);
#if DEGREES
    if (((pixel.x + pixel.y - area.x - area.y) & 1) == 0) {
        vec2 place = gl_FragCoord.xy - vec2(area.xy), cells = vec2(textureSize(degrees, 0));
        result = texelFetch(degrees, ivec2(place * cells / vec2(area.zw)), 0);
#if VEIL
        result.rgb = (1.0 - veil_share) * result.rgb + smoothly(fovea, place / fovea_cell_px).rgb;
#endif
    }
#endif
    if (!is_in_field(pixel)) result = vec4(uintBitsToFloat(0x7FC00000u));
}
