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

void main() {
    vec2 place = vec2(0.5, -0.5) * position / half_size + 0.5;
    vec3 light = vec3(0.004 + 0.6 * texture(lettering, place).r);
    bool is_around = false;
    int found = 0;
    for (int index = 0; index < PATCHES; index++) {
        vec2 away = abs(position - boxes[index].xy);
        if (all(lessThan(away, boxes[index].zw))) {
            found = index;
            light = squares[index];
            is_around = max(away.x, away.y) >= 0.5 * boxes[index].z;
        }
    }
    // A colour's patch is what the scan-out makes of its square, in the next smaller gamut.
    bool is_p3 = found >= (first_colour + PATCHES) / 2;
    mat3 from_rec709 = is_p3 ? p3_from_rec709 : mat3(1.0);
    mat3 to_rec709 = is_p3 ? rec709_from_p3 : mat3(1.0);
    vec3 around = brought_in(light * from_rec709, to_rec709, from_rec709, 0.0) * to_rec709;
    result = vec4(is_around ? found < first_colour ? 1.25 * light : around : light, 1.0);
}
