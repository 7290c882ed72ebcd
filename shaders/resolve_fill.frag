// Ahead of the resolve's sums: the background colour, or with FADE, room for the softer filter.
#include "stroke.glsl"

uniform vec3 colour;

out vec4 result;

#if !FADE
#include "samples.glsl"
#endif

void main() {
#if FADE
    result = vec4(max(1.0 - softening(), 1e-30), 1.0);  // not 0, which would turn Inf into NaN
#else
    result = landed(prepared(colour));
#endif
}
