// For tools/tracer.py: the first triangle that each of a table of rays meets.
#include "samples/model/paths/rays.glsl"

uniform sampler2D origins, directions;  // An origin's last component is its ray's reach.

// The weights of the second and third corner; the distance, negative from behind; and the
// triangle's number, or -1.
out vec4 result;

void main() {
    vec4 origin = texelFetch(origins, ivec2(gl_FragCoord.xy), 0);
    Ray ray = Ray(origin.xyz, texelFetch(directions, ivec2(gl_FragCoord.xy), 0).xyz, 0.0, origin.w, NOTHING, false);
    Hit hit = first_hit(ray, ANY_WILL_DO != 0);
    uvec4 a, b, c;
    read_record(max(hit.record, 0), a, b, c);
    vec4 met = crossing(ray, uintBitsToFloat(a.xyz), uintBitsToFloat(b.xyz), uintBitsToFloat(c.xyz));
    result = hit.record == NOTHING ? vec4(0.0, 0.0, ray.far, -1.0) : vec4(met.xy, met.z * sign(met.w), a.w);
}
