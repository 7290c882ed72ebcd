// The share of a filtered value that goes into the float framebuffer.
#include "negativity/softening.glsl"
#include "resolve/zone.glsl"

uniform vec4 shares;

vec4 stroked(vec4 value) {
#if SHARED || ZONED || SOFTENING
    vec4 share = shares;
#if ZONED
    share *= zone_weight();
#endif
#if SOFTENING
    share *= vec4(softening(gl_FragCoord.xy), 0.0);
#endif
    return mix(value * share, vec4(0.0), equal(share, vec4(0.0)));  // 0 * Inf would be NaN
#else
    return value;
#endif
}
