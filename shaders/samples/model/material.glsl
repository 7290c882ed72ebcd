// A material's values at one sample. A texture slot is in use if its SLOT_TEXEL is defined.
// A path tracer defines TRACED, and has no derivatives: see paths/surfaces.glsl.
#include "samples/model/brdf.glsl"

#ifndef TRACED
uniform vec4 material[11];  // See `_factors` in viewer/sources/model/looks.py.
#endif
#define BASE_FACTOR material[0]
#define EMISSIVE_FACTOR material[1].rgb
#define ALPHA_CUTOFF material[1].a
#define ABSORPTION_PER_M material[5].rgb
#define DISPERSION_SPREAD material[5].a

#ifdef SAMPLERS
uniform sampler2D SAMPLERS;
#endif
uniform float mip_bias;
uniform vec4 eye;  // The viewer's offset and 1, or the direction to a distant one and 0.

// `mirror` is a constant, so only one branch is compiled.
vec4 fetch(sampler2D image, vec2 place, bvec2 mirror) {
    if (!any(mirror)) return texture(image, place, mip_bias);
    vec2 folded = 1.0 - abs(mod(place, 2.0) - 1.0);
    vec2 biased = place * exp2(mip_bias);
    return textureGrad(image, mix(place, folded, mirror), dFdx(biased), dFdy(biased));
}

vec4 base_colour() {
    vec4 base = BASE_FACTOR;
#if HAS_COLOUR
    base *= clamp(vertex_colour, 0.0, 1.0);  // Multisampling extrapolates past a triangle's edge.
#endif
#ifdef BASE_TEXEL
    base *= BASE_TEXEL;
#endif
    return base;
}

vec3 emission() {
#ifdef EMISSIVE_TEXEL
    return EMISSIVE_FACTOR * EMISSIVE_TEXEL.rgb;
#else
    return EMISSIVE_FACTOR;
#endif
}

#ifdef TRACED
#define towards_eye() to_eye
#define IS_BACK !is_front
#elif LIT || PASS == SHAPE
#define IS_BACK (TWO_SIDED != 0 && !gl_FrontFacing)

vec3 towards_eye() {
    return unit(eye.xyz - offset * eye.w);
}

// The triangle's own normal, on the side that is seen.
vec3 face_normal() {
    vec3 face = unit(cross(unit(dFdx(offset)), unit(dFdy(offset))));
    return dot(face, towards_eye()) < 0.0 ? -face : face;
}
#endif

#if LIT
// `front` is the normal of the front face. On a back face, the caller reverses the result.
mat3 tangent_frame(vec3 front) {
#if HAS_TANGENT
    vec3 along_u = vertex_tangent.xyz;
#elif defined(TANGENT_UV)
    // The surface's slopes along u and v. The map's green points up the image, against v.
    vec2 uv_x = dFdx(TANGENT_UV), uv_y = dFdy(TANGENT_UV);
    vec3 offset_x = dFdx(offset), offset_y = dFdy(offset);
    float orientation = sign(uv_x.x * uv_y.y - uv_y.x * uv_x.y);
    vec3 along_u = unit(offset_x * uv_y.y - offset_y * uv_x.y) * orientation;
    vec3 along_v = unit(offset_y * uv_x.x - offset_x * uv_y.x) * orientation;
#else
    vec3 along_u = cross(vec3(1e-3, 1.0, 0.0), front);
#endif
    vec3 tangent = unit(along_u - front * dot(front, along_u)), across = cross(front, tangent);
#if HAS_TANGENT
    if (vertex_tangent.w < 0.0) across = -across;
#elif defined(TANGENT_UV)
    if (dot(across, along_v) > 0.0) across = -across;
#endif
    return mat3(tangent, across, front);
}

vec3 mapped_normal(mat3 frame, vec4 texel, float scale) {
    return unit(frame * ((texel.xyz * 2.0 - 1.0) * vec3(scale, scale, 1.0)));
}

// Curvature within a sample widens the lobe, so that highlights do not sparkle (Kaplanyan 2016).
float widened(float roughness, vec3 normal, vec3 front) {
#if HAS_NORMAL && !defined(TRACED)  // A normal that was made from derivatives has none of its own in GLSL.
    vec3 bent = HAS_TANGENT != 0 ? normal : front;
    vec3 bend_x = dFdx(bent), bend_y = dFdy(bent);
    float variance = min(0.1 * (dot(bend_x, bend_x) + dot(bend_y, bend_y)), 0.02);
    float alpha = roughness * roughness;
    return sqrt(sqrt(min(alpha * alpha + variance, 1.0)));
#else
    return roughness;
#endif
}

void read_core(inout Shading surface) {
    surface.metallic = material[2].x;
    surface.roughness = material[2].y;
    surface.occlusion = 1.0;
#ifdef METAL_ROUGH_TEXEL
    surface.roughness *= METAL_ROUGH_TEXEL.g;
    surface.metallic *= METAL_ROUGH_TEXEL.b;
#endif
#ifdef GLOSS_TEXEL
    surface.roughness = 1.0 - (1.0 - surface.roughness) * GLOSS_TEXEL.a;
#endif
#ifdef OCCLUSION_TEXEL
    surface.occlusion = mix(1.0, OCCLUSION_TEXEL.r, material[2].z);
#endif
    surface.f0 = material[3].rgb;
    surface.specular = material[3].a;
#ifdef SPECULAR_COLOUR_TEXEL
    surface.f0 *= SPECULAR_COLOUR_TEXEL.rgb;
#endif
#ifdef SPECULAR_TEXEL
    surface.specular *= SPECULAR_TEXEL.a;
#endif
    surface.f0 = min(surface.f0, 1.0);
}

void read_interior(inout Shading surface) {
    surface.transmission = TRANSMISSION != 0 ? material[4].x : 0.0;
    surface.ior = material[4].y;
    surface.thickness_m = 0.0;
    surface.translucency = TRANSLUCENCY != 0 ? material[10].a : 0.0;
    surface.translucency_colour = material[10].rgb;
#ifdef TRANSMISSION_TEXEL
    surface.transmission *= TRANSMISSION_TEXEL.r;
#endif
#ifdef TRANSLUCENCY_TEXEL
    surface.translucency *= TRANSLUCENCY_TEXEL.a;
#endif
#ifdef TRANSLUCENCY_COLOUR_TEXEL
    surface.translucency_colour *= TRANSLUCENCY_COLOUR_TEXEL.rgb;
#endif
    surface.attenuation = vec3(1.0);
#if VOLUME
    surface.thickness_m = min(material[4].z * of_part.y, 1e30);
#ifdef THICKNESS_TEXEL
    surface.thickness_m *= THICKNESS_TEXEL.g;
#endif
    surface.attenuation = exp(-min(ABSORPTION_PER_M * surface.thickness_m, 80.0));
#endif
}

void read_coverings(inout Shading surface, mat3 frame, float side) {
#if COAT
    surface.coat = material[6].x;
    surface.coat_roughness = material[6].y;
    surface.coat_normal = side * frame[2];
#ifdef COAT_TEXEL
    surface.coat *= COAT_TEXEL.r;
#endif
#ifdef COAT_ROUGHNESS_TEXEL
    surface.coat_roughness *= COAT_ROUGHNESS_TEXEL.g;
#endif
#ifdef COAT_NORMAL_TEXEL
    surface.coat_normal = side * mapped_normal(frame, COAT_NORMAL_TEXEL, material[6].z);
#endif
    surface.coat_roughness = widened(surface.coat_roughness, surface.coat_normal, frame[2]);
#endif

#if SHEEN
    surface.sheen = material[7].rgb;
    surface.sheen_roughness = material[7].a;
#ifdef SHEEN_TEXEL
    surface.sheen *= SHEEN_TEXEL.rgb;
#endif
#ifdef SHEEN_ROUGHNESS_TEXEL
    surface.sheen_roughness *= SHEEN_ROUGHNESS_TEXEL.a;
#endif
#endif

#if ANISOTROPY
    vec2 grain = material[8].yz;
    surface.anisotropy = material[8].x;
#ifdef ANISOTROPY_TEXEL
    grain = mat2(grain, -grain.y, grain.x) * (ANISOTROPY_TEXEL.rg * 2.0 - 1.0);
    surface.anisotropy *= ANISOTROPY_TEXEL.b;
#endif
    surface.across_grain = unit(cross(surface.normal, frame * vec3(grain, 0.0)));
#endif

#if IRIDESCENCE
    float thickness_nm = material[9].w, facing = abs(dot(surface.normal, surface.view));
    surface.iridescence = material[9].x;
#ifdef IRIDESCENCE_TEXEL
    surface.iridescence *= IRIDESCENCE_TEXEL.r;
#endif
#ifdef FILM_THICKNESS_TEXEL
    thickness_nm = mix(material[9].z, thickness_nm, FILM_THICKNESS_TEXEL.g);
#endif
    surface.iridescence *= smoothstep(0.0, 1.0, thickness_nm);
    surface.film_on_dielectric = film_reflectance(facing, material[9].y, thickness_nm, surface.f0);
    surface.film_on_metal = film_reflectance(facing, material[9].y, thickness_nm, surface.base);
#endif
}

Shading read_material(vec3 base) {
    Shading surface;
    surface.base = base;
    surface.view = towards_eye();
    read_core(surface);
    read_interior(surface);

    float side = IS_BACK ? -1.0 : 1.0;
#if HAS_NORMAL
    mat3 frame = tangent_frame(unit(vertex_normal));
#else
    mat3 frame = tangent_frame(side * face_normal());
#endif
    surface.smooth_normal = surface.normal = side * frame[2];
#ifdef NORMAL_TEXEL
    surface.normal = side * mapped_normal(frame, NORMAL_TEXEL, material[2].w);
#endif
    surface.haze = surface.roughness * clamp(2.0 * surface.ior - 2.0, 0.0, 1.0);
    surface.roughness = widened(surface.roughness, surface.normal, frame[2]);
    read_coverings(surface, frame, side);
    return surface;
}
#endif
