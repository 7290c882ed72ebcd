// The steps of viewer/gpu/denoise.py.
#include "common/floats.glsl"
#include "common/tables.glsl"
#define POOL 0    // Adds a plane's means to its pixels'.
#define START 1   // The light on each pixel's surface with its variance, and the guide.
#define SMOOTH 2  // One step of the filter.
#define SPREAD 3  // Gives a plane's samples the smoothed light, in their own colours.

uniform sampler2D light, seen, albedo, shape, guide, noisy, smoothed, pixel_albedo;
uniform float share, paths, strength, least_likeness, caution;
uniform int stride;

layout(location = 0) out vec4 result;
#if STEP == POOL || STEP == START
layout(location = 1) out vec4 second;
#endif
#if STEP == POOL
layout(location = 2) out vec4 third;
#endif

// Less noise than this share of the light is not worth a filter.
const float UNSEEN_NOISE = 0.006;
const float DEVIATIONS = 2.5, OVERLAP = 1.6;

ivec2 at;

float luminance(vec3 colour) {
    return dot(colour, REC709_LUMINANCE);
}

// Alpha is the share of the sample that a surface covers. Black must not divide.
vec3 colour_of(vec4 guide_albedo) {
    return guide_albedo.rgb + 0.01 * guide_albedo.a + 1e-6;
}

// A unit normal and the distance; or zeros, where there is no surface.
vec4 guide_of(vec4 summed, float covered) {
    return covered > 1e-3 ? vec4(summed.xyz / max(length(summed.xyz), 1e-4), summed.w / covered) : vec4(0.0);
}

// How the distance changes from one pixel to the next, on the side where it changes least.
vec2 slopes(float own) {
    vec4 beside = vec4(table_at(guide, at - ivec2(1, 0)).w, table_at(guide, at - ivec2(0, 1)).w,
                       table_at(guide, at + ivec2(1, 0)).w, table_at(guide, at + ivec2(0, 1)).w);
    return min(abs(beside.xy - own), abs(beside.zw - own));
}

float likeness(vec4 own, vec4 other, float expected_step) {
    float facing = max(dot(own.xyz, other.xyz), 0.0);
    for (int doubling = 0; doubling < 4; ++doubling) facing *= facing;
    float gap = (own.w - other.w) / (1.5 * expected_step + 0.005 * own.w + 1e-9);
    return facing * exp2(-min(gap * gap, 30.0));
}

ivec2 tap_of(int tap) {
    return ivec2(tap % 3, tap / 3) - 1;
}

void main() {
    at = ivec2(gl_FragCoord.xy);
#if STEP == POOL
    vec4 plain = table_at(seen, at);
    result = share * vec4(table_at(light, at).rgb - plain.rgb, plain.a);
    second = share * table_at(albedo, at);
    third = share * table_at(shape, at);
#elif STEP == START
    vec4 own = table_at(light, at), own_albedo = table_at(albedo, at);
    vec3 colour = colour_of(own_albedo);
    float level = luminance(own.rgb), grey = luminance(colour);
    result = vec4(own.rgb / colour, max(own.a - level * level, 0.0) / (grey * grey * max(paths - 1.0, 1.0)));
    second = guide_of(table_at(shape, at), own_albedo.a);
    // Few paths may all miss a light. Then the neighbours tell more of the noise.
    vec3 sums = vec3(1e-6, 0.0, 0.0);
    for (int tap = 0; tap < 9; ++tap) {
        vec4 its_albedo = table_at(albedo, at + tap_of(tap));
        float its = clamp(luminance(table_at(light, at + tap_of(tap)).rgb / colour_of(its_albedo)), -1e18, 1e18);
        sums += its_albedo.a * vec3(1.0, its, its * its);
    }
    float among = max(sums.z / sums.x - sums.y * sums.y / (sums.x * sums.x), 0.0);
    result.a = min(mix(result.a, among, min(4.0 / paths, 1.0)), 1e36);
#elif STEP == SMOOTH
    vec4 own = table_at(light, at), own_guide = table_at(guide, at);
    vec2 slope = slopes(own_guide.w) * float(stride);
    vec3 total = vec3(0.0);
    result = vec4(0.0);
    for (int tap = 0; tap < 9; ++tap) {
        ivec2 step = tap_of(tap), there = at + stride * step;
        vec4 other = table_at(light, there), its_guide = table_at(guide, there);
        bool is_surface = its_guide.w > 0.0 && there == clamp(there, ivec2(0), textureSize(light, 0) - 1);
        float weight = max(likeness(own_guide, its_guide, dot(slope, abs(vec2(step)))), least_likeness);
        // Two pixels weigh each other alike, so a stray bright path is spread and not lost.
        float variance = mix(own.a + other.a, 2.0 * min(own.a, other.a), caution);
        float gap = min(abs(luminance(other.rgb - own.rgb)) / (DEVIATIONS * sqrt(variance) + 1e-30), 3.0);
        weight *= exp2(-gap * gap * gap * gap) * (step.x == 0 ? 1.0 : 0.5) * (step.y == 0 ? 1.0 : 0.5);
        weight = tap == 4 ? 1.0 : is_surface ? weight : 0.0;
        // A surface says little of the light in a colour that it hardly reflects.
        vec3 weights = weight * colour_of(table_at(albedo, there));
        result += vec4(weights * other.rgb, luminance(weights) * luminance(weights) * other.a);
        total += weights;
    }
    result /= vec4(total, luminance(total) * luminance(total));
    // The taps of the next step will share some of their noise.
    result.a = min(result.a * OVERLAP, max(result.a, own.a));
#else
    result = table_at(light, at);
#if SMOOTHED
    vec4 own_albedo = table_at(albedo, at), own_guide = guide_of(table_at(shape, at), own_albedo.a);
    vec2 slope = slopes(own_guide.w);
    vec4 sum = vec4(0.0);
    vec3 total = vec3(0.0);
    for (int tap = 0; tap < 9; ++tap) {
        ivec2 step = tap_of(tap);
        float weight = likeness(own_guide, table_at(guide, at + step), dot(slope, abs(vec2(step)) + 0.5));
        weight = tap == 4 ? 16.0 * weight + 1e-4 : weight;
        vec4 before = table_at(noisy, at + step), after = table_at(smoothed, at + step);
        vec3 weights = weight * colour_of(table_at(pixel_albedo, at + step));
        sum += vec4(weights * after.rgb, luminance(weights) * max(before.a, after.a));
        total += weights;
    }
    vec3 filtered = table_at(seen, at).rgb + colour_of(own_albedo) * sum.rgb / total;
    float noise = sqrt(sum.a / luminance(total)) * luminance(colour_of(own_albedo));
    float wanted = smoothstep(0.0, 2.0 * UNSEEN_NOISE, noise / max(luminance(filtered), 1e-30));
    if (own_albedo.a > 1e-3) result.rgb = mix(result.rgb, max(filtered, 0.0), wanted * strength);
#endif
    result *= share;
#endif
}
