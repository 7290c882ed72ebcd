// A file's own half floats to Rec.709. The result is float32: halves would round again.
#include "common/texels.glsl"

uniform mat3 rec709_from_stored;  // row by row

out vec4 result;

void main() {
    vec4 stored = texel(ivec2(gl_FragCoord.xy));
    result = vec4(stored.rgb * rec709_from_stored, stored.a);
}
