// Luminance, or the adaptation luminance, as a float or as greys that span some stops.
#include "common/floats.glsl"
#include "adaptation/adaptation.glsl"

uniform sampler2D frame;
uniform vec2 scale_stops;

out vec4 result;

void main() {
    here = ivec2(gl_FragCoord.xy);
    vec3 scene = bounded(texelFetch(frame, here, 0).rgb, 1e38);
    float stops = adaptation_stops(log2(max(dot(scene, REC709_LUMINANCE), 1e-37)));
#if AS_FLOAT
    result = vec4(vec3(exp2(stops)), 1.0);
#else
    result = vec4(vec3((stops - scale_stops.x) / (scale_stops.y - scale_stops.x)), 1.0);
#endif
}
