// One error for each pixel of a strip, which is stored with its top row first.
#include "common/tables.glsl"
#include "scores/errors.glsl"

uniform sampler2D image;
uniform sampler2D reference;
uniform int top_row;

out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.x, top_row - int(gl_FragCoord.y));
    vec3 r = table_at(reference, at).rgb, d = difference(table_at(image, at).rgb, r);
    vec3 error = ERROR(d, bounded(r, LARGEST_FLOAT));
    error = mix(d, min(error, LARGEST_FLOAT), bvec3(all_finite(d)));
    result = vec4(AVERAGED == 1 ? vec3(mean_of(error)) : error, 1.0);
}
