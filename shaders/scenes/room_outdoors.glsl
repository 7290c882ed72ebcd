// The view from the room in cd/m², less the sun's disc: a lake among hills, late in the day.

#include "scenes/common.glsl"

uniform sampler2D skyline;
uniform vec3 to_sun;

const float SHORE_SLOPE = -0.035;

// Haze scatters forward, so it is brightest around the sun.
vec3 sun_haze(vec3 ray) {
    vec3 apart = ray - to_sun;
    float angle_squared = dot(apart, apart);
    return vec3(1.0, 0.66, 0.30) * 110.0 / (angle_squared + 0.03)
         + vec3(1.0, 0.82, 0.52) * 0.03 / ((angle_squared + 4e-4) * (angle_squared + 4e-4));
}

vec3 clear_sky(float height) {
    float low = 1.0 / (1.0 + 38.0 * height * height);
    return mix(vec3(620.0, 1250.0, 2700.0), vec3(3300.0, 2650.0, 1950.0), low);
}

vec3 outdoors(vec3 ray) {
    float bearing = bearing_turns(ray), slope = slope_of(ray);
    vec3 haze = sun_haze(ray);
    vec4 ridges = textureLod(skyline, vec2(bearing, 0.5), 0.0);

    // One look-up serves whichever the ray meets: the cloud layer, the water or the near wood.
    bool is_wood = slope < ridges.w, is_water = slope < SHORE_SLOPE;
    vec2 on_plane = ray.xz / (abs(ray.y) + (is_water ? 0.01 : 0.12));
    vec2 uv = is_wood ? vec2(bearing * 22.0, slope * 4.0)
                      : on_plane * (is_water ? vec2(0.25, 0.5) : vec2(0.07, 0.13)) + 0.31;
    vec4 field = sharp_noise_at(uv);

    // The lake mirrors what lies as far above the shore as the ray is below it.
    float seen = is_water ? 2.0 * SHORE_SLOPE - slope + 0.03 * field.z : slope;
    vec3 light = clear_sky(is_water ? 0.1 - 1.6 * ray.y : ray.y) + haze;
    float cloud = smoothstep(0.03, 0.3, field.y) * smoothstep(0.04, 0.2, slope);
    light = mix(light, vec3(3500.0, 2950.0, 2650.0) + 1.8 * haze, 0.85 * cloud);

    vec3 mist = clamp(1.0 - (ridges.xyz - seen) * vec3(14.0, 20.0, 30.0), 0.0, 1.0);
    if (seen < ridges.x) light = mix(vec3(1750, 1650, 1700), vec3(1150, 1250, 1600), mist.x) + 0.50 * haze;
    if (seen < ridges.y) light = mix(vec3(1150, 1130, 1200), vec3(620, 740, 960), mist.y) + 0.33 * haze;
    if (seen < ridges.z) light = mix(vec3(560, 600, 580), vec3(290, 390, 420), mist.z) + 0.18 * haze;

    if (is_water) {
        float aside = (ray.x * to_sun.z - ray.z * to_sun.x) / (0.02 - 0.25 * ray.y);
        float glitter = smoothstep(0.0, 0.35, field.z + 0.5 * field.w) / (1.0 + aside * aside * aside * aside);
        light = mix(light, vec3(1100.0, 1350.0, 1700.0), 0.3) * (0.72 + 0.3 * field.y)
              + vec3(30000.0, 20000.0, 9500.0) * glitter * step(ray.z, 0.0);
    }
    if (is_wood) {
        float lit = smoothstep(-0.1, 0.4, field.y + 0.8 * field.z);
        light = mix(vec3(80.0, 125.0, 85.0), vec3(330.0, 370.0, 110.0), lit) + 0.07 * haze;
    }
    return light;
}
