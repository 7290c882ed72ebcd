// A level of the pyramid, blurred further where the eye resolves less than it holds.
#include "eye/acuity.glsl"

uniform sampler2D level;
uniform sampler2D fovea;
uniform float cell_px;
uniform float fovea_cell_px;

out vec4 result;

void main() {
    vec2 place = gl_FragCoord.xy;
    float blur = smoothly(fovea, place * cell_px / fovea_cell_px).a / (cell_px * cell_px);
    result = blurred(texelFetch(level, ivec2(place), 0), place, blur);
}
