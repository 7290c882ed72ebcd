// An error on its fixed scale: a power or the logarithm of its size, as codes or through a palette.
#include "common/floats.glsl"
#include "common/tables.glsl"

uniform sampler2D frame;
uniform sampler2D palette;
uniform vec2 gain;
uniform float power;
uniform float stops;
uniform mat3 channels;

out vec4 result;

void main() {
    vec3 error = table_at(frame, ivec2(gl_FragCoord.xy)).rgb;
    error = channels * bounded(error * gain.x * gain.y, 1e30);
    vec3 size = clamp(abs(error), 1e-30, 1.0);
#if LOGARITHMIC
    vec3 share = max(1.0 + log2(size) / stops, 0.0);
#else
    vec3 share = pow(size, vec3(power));
#endif
#if SIGNED
    share = 0.5 + 0.5 * sign(error) * share;
#else
    share *= step(0.0, error);
#endif
#if PALETTE
    share = textureLod(palette, vec2(share.g, 0.5), 0.0).rgb;
#endif
    result = vec4(share, 1.0);
}
