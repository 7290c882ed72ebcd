// A score's last pass: NaN where either picture is not finite.
#include "scores/pair.glsl"

uniform sampler2D values;
uniform uint nan_bits;

out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
    vec3 x, r;
    result = vec4(read_pair(at + HALO, x, r) ? table_at(values, at).r : uintBitsToFloat(nan_bits));
}
