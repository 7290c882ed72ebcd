// Over a block of errors: the sum of the finite ones, their number, and the largest size.
#include "common/tables.glsl"
#include "scores/errors.glsl"

uniform sampler2D errors;

out vec4 result;

void main() {
    ivec2 start = ivec2(gl_FragCoord.xy) * BLOCK, end = min(start + BLOCK, textureSize(errors, 0));
    vec3 found = vec3(0.0);
    for (int row = start.y; row < end.y; row++) {
        for (int column = start.x; column < end.x; column++) {
            vec3 error = table_at(errors, ivec2(column, row)).rgb;
            if (all_finite(error)) {
                vec3 size = abs(error);
                found.xy += vec2(mean_of(error) / float(BLOCK * BLOCK), 1.0);
                found.z = max(max(found.z, size.r), max(size.g, size.b));
            }
        }
    }
    result = vec4(found, 0.0);
}
