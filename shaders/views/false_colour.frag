// Luminance through a palette; or with CONTOURS, lines where it crosses each of some levels.
#include "common/area.glsl"
#include "common/floats.glsl"

uniform sampler2D frame;
uniform sampler2D palette;  // for contours: each level's colour, and its share in alpha
uniform vec2 ends;
uniform float bands;
uniform int line_px;

out vec4 result;

float share_at(ivec2 pixel) {
    pixel = clamp(pixel, area.xy, area.xy + area.zw - 1);
    float value = dot(bounded(texelFetch(frame, pixel, 0).rgb, 1e38), REC709_LUMINANCE);
#if LOGARITHMIC
    value = log2(max(value, 1e-37));
#endif
    return clamp((value - ends.x) / (ends.y - ends.x), -1.0, 2.0);
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float share = share_at(pixel);
#if CONTOURS
    vec4 around = vec4(share_at(pixel + ivec2(line_px, 0)), share_at(pixel - ivec2(line_px, 0)),
                       share_at(pixel + ivec2(0, line_px)), share_at(pixel - ivec2(0, line_px)));
    float low = min(share, min(min(around.x, around.y), min(around.z, around.w)));
    float high = max(share, max(max(around.x, around.y), max(around.z, around.w)));
    result = vec4(0.0);
    for (int index = 0; index < textureSize(palette, 0).x; index++) {
        vec4 level = texelFetch(palette, ivec2(index, 0), 0);
        if (low < level.a && level.a <= high) result = vec4(level.rgb, 1.0);
    }
#else
    // What is outside the range takes the palette's ends, which no band has.
    if (bands > 0.0) share = (floor(share * bands) + 0.5) / bands;
    result = vec4(textureLod(palette, vec2(share, 0.5), 0.0).rgb, 1.0);
#endif
}
