// The steps of depth peeling (Everitt 2001) between the drawings of the surfaces.
#include "samples/model/layers.glsl"
#define START 0    // The limits before the first layer.
#define ADD 1      // A layer's light, through the layers before it.
#define DIM 2      // What it lets through.
#define FINISH 3   // All of them, over the opaque picture.

uniform sampler2D opaque_depth;
uniform sampler2D layer_light, layer_through;
uniform sampler2D light_so_far, through_so_far;

#if STEP == FINISH
layout(location = 0, index = 0) out vec4 result;
layout(location = 0, index = 1) out vec4 kept;
#else
out vec4 result;
#endif

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy);
#if STEP == START
    result = vec4(vec3(-1.0), texelFetch(opaque_depth, at, 0).r);
#elif STEP == FINISH
    vec3 through = texelFetch(through_so_far, at, 0).rgb;
    result = vec4(texelFetch(light_so_far, at, 0).rgb, opacity_of(through));
    kept = vec4(through, 1.0 - result.a);
#else
    // Where a layer has no fragment it is all zeros, so it holds what it stops.
    vec4 light = texelFetch(layer_light, at, 0);
    vec3 through = 1.0 - texelFetch(layer_through, at, 0).rgb;
#if MERGED
    Merged merged = Merged(light, texelFetch(layer_through, at, 0).rgb);
    light.rgb = light_of(merged);
    through = exp(merged.log_through);
#endif
#if STEP == ADD
    result = vec4(light.rgb * texelFetch(through_so_far, at, 0).rgb, 0.0);
#else
    result = vec4(through, 1.0);
#endif
#endif
}
