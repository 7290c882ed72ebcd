// Patches, each with a square that shows only if the monitor can tell it from the patch.
#include "common/hue.glsl"

uniform sampler2D lettering;
uniform vec2 half_size;
uniform vec4 boxes[PATCHES];  // centre and half size
uniform vec3 squares[PATCHES];
uniform int first_colour;
uniform mat3 p3_from_rec709;  // both row by row
uniform mat3 rec709_from_p3;

in vec2 position;

out vec4 result;

// A colour's patch is what the scan-out makes of its square, in the next smaller gamut.
vec3 around(int index) {
    vec3 square = squares[index];
    if (index < first_colour) return 1.25 * square;
    if (index < (first_colour + PATCHES) / 2) return brought_in(square, mat3(1.0), mat3(1.0), 0.0);
    return brought_in(square * p3_from_rec709, rec709_from_p3, p3_from_rec709, 0.0) * rec709_from_p3;
}

void main() {
    vec2 place = vec2(0.5, -0.5) * position / half_size + 0.5;
    vec3 light = vec3(0.004 + 0.6 * texture(lettering, place).r);
    for (int index = 0; index < PATCHES; index++) {
        vec2 away = abs(position - boxes[index].xy);
        if (all(lessThan(away, boxes[index].zw))) {
            light = max(away.x, away.y) < 0.5 * boxes[index].z ? squares[index] : around(index);
        }
    }
    result = vec4(light, 1.0);
}
