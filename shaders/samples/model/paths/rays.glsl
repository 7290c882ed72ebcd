// What a ray meets first. viewer/sources/model/paths/hierarchy.py makes the records.

// Three texels each. A triangle: a corner and its number; an edge and its flags; an edge and 0.
// A node: its centre; its children's least corners, a byte each; their greatest. Its three
// last components hold a byte's step along each axis, over 2^24, and its first child.
uniform usampler2D records;

const uint BACK_UNSEEN = 1u, NO_BACK = 2u, VEIL_FLAG = 4u, BACKDROP = 8u;
const int NOTHING = -1, MISSED = 0x7FFFFFFF;

// Mesa's llvmpipe ends all of a shader's loops after 65,535 steps.
bool was_cut_short = false;

struct Ray {
    vec3 origin, direction;
    float near, far;
    int leaving;  // The record that it starts on.
    bool from_camera;
};

struct Hit {
    int record;
    float distance;
    bool is_veil;
};

void read_record(int record, out uvec4 a, out uvec4 b, out uvec4 c) {
    uint number = uint(record);
    ivec2 at = ivec2(3u * (number % uint(RECORDS_IN_ROW)), number / uint(RECORDS_IN_ROW));
    // As in common/tables.glsl.
    vec2 texel = 1.0 / vec2(textureSize(records, 0)), place = (vec2(at) + 0.5) * texel;
    a = textureLod(records, place, 0.0);
    b = textureLod(records, place + vec2(texel.x, 0.0), 0.0);
    c = textureLod(records, place + vec2(2.0 * texel.x, 0.0), 0.0);
}

// The weights of the second and third corner, the distance, and a number that is positive if the
// front is met (Moller and Trumbore 1997).
vec4 crossing(Ray ray, vec3 corner, vec3 first_edge, vec3 second_edge) {
    vec3 across = cross(ray.direction, second_edge), from_corner = ray.origin - corner;
    vec3 raised = cross(from_corner, first_edge);
    float facing = dot(first_edge, across);
    vec3 scaled = vec3(dot(from_corner, across), dot(ray.direction, raised), dot(second_edge, raised));
    return vec4(scaled * (1.0 / facing), facing);
}

// Signed, and times 2^24. The bytes below each add less than a step, which the boxes allow for.
vec4 bytes_of(uint word) {
    return vec4(ivec4(uvec4(word << 24, word << 16, word << 8, word)));
}

// The children whose boxes the ray enters, nearest first if asked: two bits each, and a 1 above them.
uint entered(Ray ray, vec3 slowness, uvec4 a, uvec4 b, uvec4 c, bool in_order) {
    vec3 pace = uintBitsToFloat(uvec3(a.w & 0xFFFF0000u, a.w << 16, b.w)) * slowness;
    vec3 start = (uintBitsToFloat(a.xyz) - ray.origin) * slowness;
    uvec3 swap = (b.xyz ^ c.xyz) & uvec3(floatBitsToInt(slowness) >> 31);
    uvec3 near = b.xyz ^ swap, far = c.xyz ^ swap;
    vec4 entry = max(max(bytes_of(near.x) * pace.x + start.x, bytes_of(near.y) * pace.y + start.y),
                     max(bytes_of(near.z) * pace.z + start.z, ray.near));
    vec4 exit = min(min(bytes_of(far.x) * pace.x + start.x, bytes_of(far.y) * pace.y + start.y),
                    min(bytes_of(far.z) * pace.z + start.z, ray.far));
    bvec4 misses = greaterThan(entry, exit * 1.000001);
    if (!in_order) {
        uint queue = misses.w ? 1u : 7u;
        queue = misses.z ? queue : queue << 2 | 2u;
        queue = misses.y ? queue : queue << 2 | 1u;
        return misses.x ? queue : queue << 2;
    }
    // Positive floats sort as their bits do.
    ivec4 keys = floatBitsToInt(entry) & ~3 | ivec4(0, 1, 2, 3);
    keys = (keys | -ivec4(misses)) & MISSED;
    keys = ivec4(min(keys.xz, keys.yw), max(keys.xz, keys.yw));
    keys = ivec4(min(keys.xz, keys.yw), max(keys.xz, keys.yw));
    keys.yz = ivec2(min(keys.y, keys.z), max(keys.y, keys.z));
    int queue = keys.w == MISSED ? 1 : 4 | keys.w & 3;
    queue = keys.z == MISSED ? 1 : queue << 2 | keys.z & 3;
    queue = keys.y == MISSED ? 1 : queue << 2 | keys.y & 3;
    return uint(keys.x == MISSED ? 1 : queue << 2 | keys.x & 3);
}

// With `any_solid`, the first triangle found that lets no light pass will do.
// A step tests its record both as a node and as a triangle, so that neighbouring rays keep in step.
Hit first_hit(Ray ray, bool any_solid) {
    vec3 slowness = 1.0 / mix(ray.direction, vec3(1e-15), lessThan(abs(ray.direction), vec3(1e-15)));
    uint backless = ray.from_camera ? BACK_UNSEEN : NO_BACK, unmet = ray.from_camera ? 0u : BACKDROP;
    uint stack[STACK_SIZE];  // Each is a first child, above nine bits of queue.
    uint waiting = 1u, found_flags = 0u;
    int height = 0, record = 0, found = NOTHING;
    bool is_done;
    do {
        uvec4 a, b, c;
        read_record(record, a, b, c);
        vec4 met = crossing(ray, uintBitsToFloat(a.xyz), uintBitsToFloat(b.xyz), uintBitsToFloat(c.xyz));
        // Triangles overlap a little, or rays would slip between them.
        bool is_met = c.w == 0u && met.w != 0.0 && record != ray.leaving
                   && met.x >= -2e-6 && met.y >= -2e-6 && met.x + met.y <= 1.000002
                   && met.z > ray.near && met.z < ray.far
                   && (b.w & (met.w < 0.0 ? backless | unmet : unmet)) == 0u;
        uint queue = entered(ray, slowness, a, b, c, !any_solid);
        ray.far = is_met ? met.z : ray.far;
        found = is_met ? record : found;
        found_flags = is_met ? b.w : found_flags;

        bool descends = c.w != 0u && queue != 1u, has_more = (waiting & 511u) != 1u;
        bool climbs = !descends && !has_more;
        is_done = (climbs && height == 0) || (any_solid && is_met && (b.w & VEIL_FLAG) == 0u);
        // The whole stack moves, so that it stays in registers.
        bool pushes = descends && has_more;
        uint above = waiting;
        waiting = descends ? c.w << 9 | queue : climbs ? stack[0] : waiting;
        for (int level = 0; level < STACK_SIZE; ++level) {
            uint own = stack[level];
            stack[level] = pushes ? above : climbs ? stack[min(level + 1, STACK_SIZE - 1)] : own;
            above = own;
        }
        height += int(pushes) - int(climbs);
        record = int((waiting >> 9) + (waiting & 3u));
        waiting = waiting & ~511u | (waiting & 511u) >> 2;
        record |= -int(is_done);  // A compiler takes it for granted that `is_done` holds below.
    } while (!is_done);
    was_cut_short = was_cut_short || record >= 0;
    return Hit(found, ray.far, (found_flags & VEIL_FLAG) != 0u);
}
