// A point on a triangle, made ready for material.glsl as the rasteriser's varyings would be.
#include "common/tables.glsl"
#include "samples/model/paths/rays.glsl"

// Three texels for each attribute. The normals' last components: the material, and the chance
// for each unit of area that a light sample falls on it.
uniform sampler2D corners;
// The factors; whether it is lit, its alpha mode, whether it is two-sided, and whether it has a
// volume; then three texels for each texture slot.
uniform sampler2D materials;
uniform sampler2D srgb_atlas, linear_atlas;

vec3 vertex_normal, to_eye;
vec4 vertex_tangent, vertex_colour, vertex_uv, material[11];
ivec2 material_at;
bool is_front;

struct Spot {
    vec3 position;
    vec3 face;  // The triangle's normal, on the side that was met.
    float lift;  // What rounding could have moved it by.
    float emitter_chance;
    bool is_lit, is_masked, is_blended, shines, has_volume;
};

vec4 material_texel(int number) {
    return table_at(materials, material_at + ivec2(number, 0));
}

vec4 from_atlas(sampler2D atlas, int first, vec4 neutral) {
    vec4 axes = material_texel(first), rest = material_texel(first + 1), tile = material_texel(first + 2);
    ivec2 wrap = ivec2(rest.zz) >> ivec2(0, 2) & 3;
    vec2 place = mat2(axes) * ((int(rest.w) & 1) == 0 ? vertex_uv.xy : vertex_uv.zw) + rest.xy;
    place = mix(place, fract(place), equal(wrap, ivec2(0)));
    place = mix(place, 1.0 - abs(mod(place, 2.0) - 1.0), equal(wrap, ivec2(2)));
    place = clamp(place, 0.0, 0.9999999) * tile.zw;
    if (rest.w >= 2.0) place = floor(place) + 0.5;
    vec4 texel = textureLod(atlas, (tile.xy + place) / vec2(textureSize(atlas, 0)), 0.0);
    return tile.z > 0.0 ? texel : neutral;
}

mat3x4 corner_texels(ivec2 at, int first) {
    at.x += first;
    return mat3x4(table_at(corners, at), table_at(corners, at + ivec2(1, 0)), table_at(corners, at + ivec2(2, 0)));
}

// Where a ray meets the triangle; or with `is_given`, at `weights`, as seen from the ray's origin.
Spot visit(int record, Ray ray, bool is_given, vec2 weights) {
    uvec4 a, b, c;
    read_record(record, a, b, c);
    vec3 corner = uintBitsToFloat(a.xyz);
    mat2x3 edges = mat2x3(uintBitsToFloat(b.xyz), uintBitsToFloat(c.xyz));
    if (!is_given) weights = clamp(crossing(ray, corner, edges[0], edges[1]).xy, 0.0, 1.0);
    Spot spot;
    spot.position = corner + edges * weights;
    spot.lift = 2e-6 * largest(abs(corner) + abs(edges[0]) + abs(edges[1]));
    to_eye = is_given ? unit(ray.origin - spot.position) : -ray.direction;
    vec3 front = unit(cross(edges[0] * 1e4, edges[1] * 1e4));
    is_front = dot(front, to_eye) >= 0.0;
    spot.face = is_front ? front : -front;

    ivec2 at = ivec2(a.w % uint(TRIANGLES_IN_ROW) * uint(CORNER_TEXELS), a.w / uint(TRIANGLES_IN_ROW));
    vec3 shares = vec3(1.0 - weights.x - weights.y, weights);
    mat3x4 normals = corner_texels(at, FIRST_NORMAL);
    vertex_normal = (normals * shares).xyz;
    float agreement = dot(vertex_normal, front);
    vertex_normal = abs(agreement) < 1e-3 ? front : vertex_normal * sign(agreement);
    spot.emitter_chance = normals[1].w;
#ifdef FIRST_UV
    vertex_uv = corner_texels(at, FIRST_UV) * shares;
#endif
#if HAS_TANGENT
    vertex_tangent = corner_texels(at, FIRST_TANGENT) * shares;
#endif
#if HAS_COLOUR
    vertex_colour = corner_texels(at, FIRST_COLOUR) * shares;
#endif

    uint row = uint(normals[0].w);
    material_at = ivec2(row % uint(MATERIALS_IN_ROW) * uint(MATERIAL_TEXELS), row / uint(MATERIALS_IN_ROW));
    material = vec4[](material_texel(0), material_texel(1), material_texel(2), material_texel(3),
                      material_texel(4), material_texel(5), material_texel(6), material_texel(7),
                      material_texel(8), material_texel(9), material_texel(10));
    vec4 kind = material_texel(11);
    spot.is_lit = kind.x > 0.0;
    spot.is_masked = kind.y == 1.0;
    spot.is_blended = kind.y == 2.0;
    spot.shines = is_front || kind.z > 0.0;
    spot.has_volume = SOLID != 0 && kind.w > 0.0;
    return spot;
}

#include "samples/model/material.glsl"

// The share of the spot that is there at all.
float presence(Spot spot, float alpha) {
    return VEILS == 0 ? 1.0 : spot.is_masked ? step(ALPHA_CUTOFF, alpha) : spot.is_blended ? alpha : 1.0;
}
