// Tints the sources of glare, within the half of the view that the eye faces.
#include "common/floats.glsl"
#include "eye/field.glsl"

uniform sampler2D frame;
uniform vec2 thresholds;  // of a source, and of a peak
uniform vec3 source_colour;
uniform vec3 peak_colour;

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float luminance = dot(displayable(texelFetch(frame, pixel, 0).rgb, 1e38), REC709_LUMINANCE);
    result = vec4(0.0);
    if (luminance > thresholds.x && is_in_field(pixel)) {
        result = luminance >= thresholds.y ? vec4(peak_colour, 1.0) : 0.6 * vec4(source_colour, 1.0);
    }
}
