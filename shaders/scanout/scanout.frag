// The scan-out before OpenGL 4.3.
#include "scanout/scanout.glsl"

out vec4 result;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    result = scan_out(pixel, texel(pixel).rgb);
}
