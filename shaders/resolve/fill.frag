// Ahead of the resolve's sums: the background colour, or with FADE, room for the softer filter.
#include "resolve/stroke.glsl"

uniform vec3 colour;
uniform sampler2D table_x;  // the second number of a column is the weight past the image's edge
uniform sampler2D table_y;
uniform ivec2 first_pixel;

out vec4 result;

#if !FADE
#include "resolve/samples.glsl"
#endif

void main() {
#if FADE
    result = vec4(max(1.0 - softening(gl_FragCoord.xy), 1e-30), 1.0);  // not 0, which would turn Inf into NaN
#else
    ivec2 position = ivec2(gl_FragCoord.xy) - first_pixel;
    float x = texelFetch(table_x, ivec2(position.x, 0), 0).y;
    float y = texelFetch(table_y, ivec2(position.y, 0), 0).y;
    result = stroked(prepared(colour) * (x + y - x * y));
#endif
}
