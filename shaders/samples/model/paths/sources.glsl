// One light, drawn by its brightness: from the environment, the lamps or the emissive triangles.
#include "samples/model/lights.glsl"
#include "samples/model/paths/scattering.glsl"

// viewer/sources/model/paths/lights.py explains tickets.
uniform sampler2D sky_tickets, emitter_tickets;
uniform sampler2D sky;  // Not interpolated. Alpha is a texel's chance, against an even share.
uniform float of_sky, of_emitters;  // The lamps have the rest.

// Light that comes from a part of the sky with more than this density is taken as a lamp's.
const float LAMP_LIKE = 2.0;
const float FAR = 1e30;

struct Arrival {
    vec3 direction;
    float distance;
    vec3 light;  // Over the density with which it was drawn.
    float density;  // 0 for a lamp, which no bounce can find.
    bool is_lamp_like;
};

// The light, and the density with which it is drawn.
vec4 sky_at(vec2 place, float sine) {
    vec4 texel = textureLod(sky, vec2(fract(place.x), place.y), 0.0);
    return vec4(texel.rgb * environment_gain, SKY == 0 ? 0.0 : texel.a / (2.0 * PI * PI * max(sine, 1e-6)));
}

int ticket_holder(sampler2D tickets, float pick) {
    ivec2 size = textureSize(tickets, 0);
    uint number = uint(min(int(pick * float(size.x * size.y)), size.x * size.y - 1));
    return int(table_at(tickets, ivec2(number % uint(TICKET_ROW), number / uint(TICKET_ROW))).r);
}

Arrival from_sky(vec2 pair) {
    vec2 cells = vec2(textureSize(sky, 0) / 2);
    float cell = float(ticket_holder(sky_tickets, pair.x)), row = floor((cell + 0.5) / cells.x);
    vec2 place = (vec2(cell - row * cells.x, row) + 0.001 + 0.998 * vec2(chance(), pair.y)) / cells;
    float azimuth = 2.0 * PI * (0.5 + environment_turns - place.x), sine = sin(PI * place.y);
    vec4 texel = sky_at(place, sine);
    return Arrival(vec3(sine * sin(azimuth), cos(PI * place.y), sine * cos(azimuth)), FAR,
                   texel.rgb / max(texel.a * of_sky, 1e-20), texel.a * of_sky, texel.a > LAMP_LIKE);
}

#if LIGHT_COUNT > 0
// Each takes the last one's place with the chance of its share of the light so far.
Arrival from_lamps(vec3 position, vec3 normal, float pick) {
    Arrival chosen = Arrival(normal, 0.0, vec3(0.0), 0.0, true);
    float total = 1e-30;
    for (int index = 0; index < LIGHT_COUNT; ++index) {
        Lamp lamp = lamp_at(index, position);
        vec3 light = lamp.colour * min(lamp.falloff, 1e12);
        float weight = largest(light) * (dot(lamp.direction, normal) > 0.0 ? 1.0 : 0.05);
        total += weight;
        float share = weight / total;
        if (pick < share) {
            vec4 place = lights[3 * index];
            chosen.direction = lamp.direction;
            chosen.distance = place.w > 0.0 ? distance(place.xyz, position) : FAR;
            chosen.light = light / weight;
        }
        pick = min(pick < share ? pick / share : (pick - share) / max(1.0 - share, 1e-20), 0.9999999);
    }
    chosen.light *= total / max(1.0 - of_sky - of_emitters, 1e-20);
    return chosen;
}
#endif

// Of the spot that was last visited. A coat dims it.
vec3 emitted(Spot spot) {
    vec3 light = spot.shines ? emission() : vec3(0.0);
#if COAT
    light *= 1.0 - material[6].x * mix(COAT_F0, 1.0, grazing(dot(spot.face, to_eye)));
#endif
    return light;
}

float emitter_density(Spot spot, float distance) {
    return of_emitters * spot.emitter_chance * distance * distance / max(dot(spot.face, to_eye), 1e-9);
}

#if EMITTERS
Arrival from_emitters(vec3 position, float lift, vec2 pair) {
    float root = sqrt(pair.y), across = chance();
    Ray ray = Ray(position, vec3(0.0), 0.0, 0.0, NOTHING, false);
    Spot spot = visit(ticket_holder(emitter_tickets, pair.x), ray, true, root * vec2(across, 1.0 - across));
    float span = distance(spot.position, position), density = emitter_density(spot, span);
    vec3 light = emitted(spot) * presence(spot, base_colour().a) / max(density, 1e-20);
    // The shadow ray starts `lift` off its surface, and must still end short of this one.
    float clear = span - 2.0 * (lift + spot.lift + 1e-6 * span) / max(dot(spot.face, to_eye), 1e-3);
    return Arrival(-to_eye, clear, density > 1e-20 ? light : vec3(0.0), density, false);
}
#endif

// It may visit another spot.
Arrival any_light(vec3 position, vec3 normal, float lift, vec2 pair) {
#if SKY
    Arrival arrival = from_sky(vec2(min(pair.x / of_sky, 1.0), pair.y));
#else
    Arrival arrival = Arrival(normal, 0.0, vec3(0.0), 0.0, false);
#endif
#if LIGHT_COUNT > 0
    float before = of_sky + of_emitters;
    if (pair.x >= before) arrival = from_lamps(position, normal, (pair.x - before) / (1.0 - before));
#endif
#if EMITTERS
    if (pair.x >= of_sky && pair.x < of_sky + of_emitters) {
        arrival = from_emitters(position, lift, vec2((pair.x - of_sky) / of_emitters, pair.y));
    }
#endif
    return arrival;
}

// The share of the light that passes along a ray. A lamp's passes a solid unbent: it could not
// be found otherwise. It may visit other spots.
vec3 unblocked(Ray ray, bool is_lamp_like) {
#if VEILS
    vec3 share = vec3(1.0);
    bool goes_on;
    int layers = 0;
    do {
        Hit hit = first_hit(ray, true);
        Spot spot = visit(max(hit.record, 0), ray, false, vec2(0.0));
        vec4 base = base_colour();
        vec3 through = vec3(0.0);
#if TRANSMISSION
        Lobes lobes = lobes_of(shading_at(base.rgb), spot);
        vec3 unabsorbed = is_front ? vec3(1.0) : exp(-min(ABSORPTION_PER_M * (metres * (hit.distance - ray.near)), 80.0));
        through = lobes.clear + (is_lamp_like ? lobes.bent * unabsorbed : vec3(0.0));
#endif
        through = hit.is_veil && ++layers < MOST_LAYERS ? mix(vec3(1.0), through, presence(spot, base.a)) : vec3(0.0);
        share *= hit.record == NOTHING ? vec3(1.0) : through;
        goes_on = hit.record != NOTHING && largest(share) > 0.0;
        ray.near = hit.distance;
        ray.leaving = hit.record;
    } while (goes_on);
    return share;
#else
    return vec3(first_hit(ray, true).record == NOTHING);
#endif
}
