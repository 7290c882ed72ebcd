// Some paths for each sample of a plane. When one ends the next begins, so that neighbouring
// samples keep each other company in the loop, however long their paths are.
#include "common/floats.glsl"
#include "samples/model/vectors.glsl"

uniform float metres;  // In a unit of length.
const int MOST_LAYERS = 64, MOST_BOUNCES = 256, SURE_BOUNCES = 3;
const float SHARP_ROUGHNESS = 0.08;

#include "samples/model/paths/sources.glsl"

// From a place in the plane, in texels, and 1: to its ray's ends, and its way into the backdrop.
uniform mat3 ray_start, ray_span, backdrop_ray;
uniform float jitter;  // The side of the square that a sample stands for, in texels.
uniform int first_path, path_count;
uniform float share;  // Of these paths, among all so far.

uniform sampler2D backdrop;
uniform float backdrop_level, backdrop_gain, unlit_gain, typical_sky, ground_height, near_distance;
uniform bool is_transparent;

layout(location = 0) out vec4 light_and_coverage;
// What the camera sees of emission and background, which has little noise; and the square of the rest.
layout(location = 1) out vec4 seen_and_square;
layout(location = 2) out vec4 albedo_guide;  // And the share of the sample that shows a lit surface.
layout(location = 3) out vec4 shape_guide;  // The normal and the distance.

// A camera's ray goes on behind whatever lets light pass, and a branch leaves it at each surface.
struct Path {
    uint index;
    Ray sight;
    vec3 sight_weight;
    int layers;
    vec3 light, seen;
    vec4 albedo, shape;
    float coverage;
};

struct Branch {
    Ray ray;
    vec3 weight, absorption;
    float density;  // Of the last bounce, if a light sample was taken there too.
    int bounces;
    float travelled;
    bool is_sharp;  // Whether it has met only mirrors and glass, so that the camera sees along it.
    bool sees_backdrop, had_light_sample, misses_lamps;
    float colour_shift;  // -1, 0 or 1 once dispersion has chosen red, green or blue; 2 before.
};

uint pixel_seed;
vec3 straight_behind;

Path begun(int number) {
    uint index = uint(first_path + number);
    vec3 place = vec3(gl_FragCoord.xy + jitter * (even_pair(index, pixel_seed) - 0.5), 1.0);
    vec3 span = ray_span * place;
    chance_state = hashed(pixel_seed + index);
    return Path(index, Ray(ray_start * place, unit(span), 0.0, length(span), NOTHING, true),
                vec3(1.0), 0, vec3(0.0), vec3(0.0), vec4(0.0), vec4(0.0), 1.0);
}

Branch along_sight(Path path) {
    return Branch(path.sight, path.sight_weight, vec3(0.0), 0.0, 0, near_distance, true, true, false, false, 2.0);
}

float mean(vec3 values) {
    return (values.r + values.g + values.b) / 3.0;
}

void add_light(inout Path path, Branch branch, vec3 light) {
    if (branch.is_sharp) path.seen += light;
    else path.light += light;
}

// The power heuristic (Veach and Guibas 1995), for a sample drawn with the first density.
float own_share(float density, float other) {
    float ratio = min(other / max(density, 1e-20), 1e15);
    return density > 0.0 ? 1.0 / (1.0 + ratio * ratio) : 1.0;
}

vec3 backdrop_light(vec2 place) {
    return textureLod(backdrop, place, backdrop_level).rgb * backdrop_gain;
}

// What a branch sees that leaves the model.
vec3 beyond(Branch branch) {
    vec2 place = latlong_uv(branch.ray.direction);
    // In a mirror the sky's texels would show. Over many paths this interpolates them.
    vec2 shift = branch.is_sharp ? (vec2(chance(), chance()) - 0.5) / vec2(textureSize(sky, 0)) : vec2(0.0);
    vec4 texel = sky_at(place + shift, length(branch.ray.direction.xz));
    vec3 light = texel.rgb * own_share(branch.density, texel.a * of_sky);
    if (branch.misses_lamps && texel.a > LAMP_LIKE) light = vec3(0.0);
#if SOLID
    if (branch.sees_backdrop) light = backdrop_light(place);
#endif
    return branch.ray.from_camera ? straight_behind : light;
}

#if GROUND
const vec3 UP = vec3(0.0, 1.0, 0.0);

// What a white floor would show with nothing on it.
vec3 ground_light(vec3 position) {
    vec3 whole = diffuse_texel(UP).rgb * environment_gain + 1e-30;
#if LIGHT_COUNT > 0
    for (int index = 0; index < LIGHT_COUNT; ++index) {
        Lamp lamp = lamp_at(index, position);
        whole += lamp.colour * min(lamp.falloff * max(lamp.direction.y, 0.0) / PI, 1e12);
    }
#endif
    return whole;
}
#endif

// Follows a branch to its next surface. Returns whether it goes on from there.
bool advanced(inout Path path, inout Branch branch) {
    Ray ray = branch.ray;
    Hit hit = first_hit(ray, false);
    bool is_met = hit.record != NOTHING;
    Spot spot = visit(max(hit.record, 0), ray, false, vec2(0.0));
    vec4 base = base_colour();
    Shading surface = shading_at(base.rgb);
    Lobes lobes = lobes_of(surface, spot);
    float there = presence(spot, base.a);
    vec3 absorption = ABSORPTION_PER_M;
    float ior = surface.ior, spread = DISPERSION_SPREAD;
#if SOLID
    if (is_met) branch.weight *= exp(-min(branch.absorption * (metres * (hit.distance - ray.near)), 80.0));
#endif

    vec3 own = emitted(spot) * own_share(branch.density, emitter_density(spot, hit.distance));
    if (!spot.is_lit) own += base.rgb * unlit_gain;
    vec3 arrived = branch.weight, distant = beyond(branch);
    vec3 found = arrived * (is_met ? own * there : distant);
    vec3 through = is_met && hit.is_veil ? mix(vec3(1.0), lobes.clear, there) : vec3(0.0);
    vec3 kept = is_met && spot.is_lit ? scattered_share(lobes) * there : vec3(0.0);
    float straight = largest(through) / max(largest(through) + largest(kept), 1e-20);
    if (ray.from_camera && !is_met && is_transparent) path.coverage -= mean(arrived);
    else add_light(path, branch, found);
    if (ray.from_camera) {
        path.sight_weight *= through;
        path.sight.near = hit.distance;
        path.sight.leaving = hit.record;
        straight = 0.0;
    }
    bool passes = VEILS != 0 && chance() < straight;
    bool scatters = !passes && largest(kept) > 0.0;
    branch.weight *= passes ? through / straight : vec3(there / (1.0 - straight));
    bool is_mirror = surface.roughness < SHARP_ROUGHNESS && branch.bounces < 8
                  && lobes.of_specular + lobes.of_coat + lobes.of_bent > 0.9;
    if (branch.is_sharp && scatters && !is_mirror) {
        float solidity = mean(branch.weight * (1.0 - lobes.clear));
        path.albedo += vec4(branch.weight * scattered_share(lobes), solidity);
        path.shape += solidity * vec4(surface.normal, branch.travelled + hit.distance);
        branch.is_sharp = false;
    }

    uint seed = pixel_seed + uint(2 * branch.bounces + 1024 * path.layers);
    vec3 position = spot.position, normal = surface.normal;
#if GROUND
    float to_ground = (ground_height - ray.origin.y) / min(ray.direction.y, -1e-4);
    bool is_ground = ray.from_camera && !is_met && ray.direction.y < -1e-4;
    position = is_ground ? ray.origin + to_ground * ray.direction : position;
    normal = is_ground ? UP : normal;
#endif
#if DISPERSION
    if (scatters && spread > 0.0 && lobes.of_bent > 0.0 && branch.colour_shift == 2.0) {
        branch.colour_shift = floor(3.0 * chance()) - 1.0;
        branch.weight *= 3.0 * vec3(equal(vec3(-1.0, 0.0, 1.0), vec3(branch.colour_shift)));
    }
    ior = max(ior + (branch.colour_shift == 2.0 ? 0.0 : branch.colour_shift * spread), 1.0);
#endif
    Scatter next = scatter(surface, lobes, spot, even_pair(path.index, seed + 1u), ior);
    bool was_front = is_front;

    Arrival arrival = any_light(position, normal, spot.lift, even_pair(path.index, seed + 2u));
    vec4 turned = scattered(surface, lobes, arrival.direction);
    float side = dot(arrival.direction, spot.face);
    vec3 direct = branch.weight * turned.rgb * arrival.light * own_share(arrival.density, turned.a);
    bool is_wanted = scatters && side * dot(arrival.direction, normal) > 0.0 && largest(direct) > 0.0;
    Ray shadow = Ray(position + spot.face * (sign(side) * spot.lift), arrival.direction, 0.0,
                     is_wanted ? arrival.distance : -1.0, hit.record, false);
#if GROUND
    if (is_ground) shadow = Ray(position + UP * 1e-5, arrival.direction, 0.0, arrival.distance, NOTHING, false);
#endif
    vec3 clear = unblocked(shadow, arrival.is_lamp_like);
    if (is_wanted) add_light(path, branch, direct * clear);
#if GROUND
    // It is seen only by what it loses. Emission is no part of its light.
    if (is_ground && (arrival.distance == FAR || arrival.density == 0.0)) {
        vec3 lost = (1.0 - clear) * arrival.light * max(arrival.direction.y, 0.0) / (PI * ground_light(position));
        path.light -= arrived * lost * distant;
    }
    if (is_ground) {
        path.albedo += vec4(arrived * min(distant / typical_sky, 1e3), mean(arrived));
        path.shape += mean(arrived) * vec4(UP, clamp(near_distance + to_ground, 0.0, 1e3));
    }
#endif

    if (passes) {
        branch.ray.near = hit.distance;
        branch.ray.leaving = hit.record;
        return true;
    }
    side = dot(next.direction, spot.face);
    branch.ray = Ray(position + spot.face * (sign(side) * spot.lift), next.direction, 0.0, FAR, hit.record, false);
    branch.weight *= next.weight;
    branch.travelled += hit.distance;
    branch.density = next.density;
    bool is_bent = SOLID != 0 && next.density == 0.0 && lobes.of_bent > 0.0;
    branch.sees_backdrop = branch.sees_backdrop && is_bent;
    branch.had_light_sample = branch.had_light_sample || !is_bent;
    branch.misses_lamps = branch.had_light_sample && next.density == 0.0;
    if (spot.has_volume && side < 0.0) branch.absorption = was_front ? absorption : vec3(0.0);

    // Russian roulette.
    float survival = ++branch.bounces < SURE_BOUNCES ? 1.0 : min(largest(branch.weight), branch.bounces < 16 ? 1.0 : 0.95);
    bool survives = scatters && largest(branch.weight) > 0.0 && chance() < survival;
    branch.weight /= max(survival, 1e-20);
    return survives && branch.bounces < MOST_BOUNCES;
}

void main() {
    pixel_seed = hashed(uint(gl_FragCoord.x) + (uint(gl_FragCoord.y) << 16));
    straight_behind = backdrop_light(latlong_uv(backdrop_ray * vec3(gl_FragCoord.xy, 1.0)));
    vec4 light = vec4(0.0), seen = vec4(0.0), albedo = vec4(0.0), shape = vec4(0.0);
    int done = 0;
    Path path = begun(0);
    Branch branch = along_sight(path);
    do {
        if (!advanced(path, branch) && !was_cut_short) {
            if (VEILS == 0 || largest(path.sight_weight) < 1e-4 || ++path.layers == MOST_LAYERS) {
                if (!all_finite(path.light + path.seen)) path.light = path.seen = vec3(0.0);
                float luminance = min(abs(dot(path.light, REC709_LUMINANCE)), 1e18);
                light += vec4(path.light + path.seen, path.coverage);
                seen += vec4(path.seen, luminance * luminance);
                albedo += path.albedo;
                shape += path.shape;
                path = begun(++done);
            }
            branch = along_sight(path);
        }
    } while (done < path_count);
    // If it was cut short, the paths that were finished count.
    float scale = share / float(max(done, 1));
    light_and_coverage = light * scale;
    seen_and_square = seen * scale;
    albedo_guide = albedo * scale;
    shape_guide = shape * scale;
}
