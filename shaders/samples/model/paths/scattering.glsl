// The lobes of brdf.glsl, each scaled to reflect just the share of all light that is its own.
// So no material gains energy, and a white one loses none.
#include "samples/model/paths/sequence.glsl"
#include "samples/model/paths/surfaces.glsl"

const float CLEAR_HAZE = 0.03;

struct Lobes {
    vec3 diffuse, behind, specular, sheen;
    vec3 clear, hazy, bent;  // Through thin smooth glass, thin rough glass, and into or out of a solid.
    float coat, uncoated, uncovered;
    vec2 split;
    // The chances of drawing from each. The sheen is drawn from with the diffuse lobe.
    float of_diffuse, of_behind, of_specular, of_coat, of_hazy, of_bent;
};

// A normal that was interpolated or mapped may face away from the ray.
vec3 facing(vec3 normal, vec3 view) {
    return unit(normal + view * max(0.04 - dot(normal, view), 0.0));
}

Shading shading_at(vec3 base) {
    Shading surface = read_material(base);
    surface.normal = facing(surface.normal, surface.view);
#if COAT
    surface.coat_normal = facing(surface.coat_normal, surface.view);
#endif
    return surface;
}

Lobes lobes_of(Shading surface, Spot spot) {
    Lobes lobes;
    lobes.split = tabulated(dot(surface.normal, surface.view), surface.roughness).rg;
    lobes.coat = 0.0;
    lobes.sheen = vec3(0.0);
#if COAT
    lobes.coat = coat_albedo(surface);
#endif
    lobes.uncoated = 1.0 - lobes.coat;
#if SHEEN
    lobes.sheen = surface.sheen * (sheen_albedo(surface, surface.view) * lobes.uncoated);
#endif
    lobes.uncovered = spot.is_lit ? uncovered(surface) : 0.0;
#if SPECULAR
    Shares shares = shares_of_all_light(surface);
#else
    surface.metallic = 0.0;
    Shares shares = shared_out(surface, vec3(0.0), vec3(0.0));
#endif
    lobes.diffuse = shares.diffuse * lobes.uncovered;
    lobes.behind = shares.scattered_through * lobes.uncovered;
    lobes.specular = shares.specular * lobes.uncovered;
    vec3 passed = shares.passed * lobes.uncovered;
    if (spot.has_volume && !is_front) passed /= max(surface.base, 1e-6);  // It was tinted on its way in.
    lobes.bent = spot.has_volume ? passed : vec3(0.0);
    lobes.clear = !spot.has_volume && surface.haze <= CLEAR_HAZE ? passed : vec3(0.0);
    lobes.hazy = passed - lobes.bent - lobes.clear;

    lobes.of_diffuse = largest(lobes.diffuse + lobes.sheen);
    lobes.of_behind = largest(lobes.behind);
    lobes.of_specular = largest(lobes.specular);
    lobes.of_hazy = largest(lobes.hazy);
    lobes.of_bent = largest(lobes.bent);
    float scale = 1.0 / (lobes.of_diffuse + lobes.of_behind + lobes.of_specular + lobes.coat
                         + lobes.of_hazy + lobes.of_bent + 1e-20);
    lobes.of_diffuse *= scale;
    lobes.of_behind *= scale;
    lobes.of_specular *= scale;
    lobes.of_coat = lobes.coat * scale;
    lobes.of_hazy *= scale;
    lobes.of_bent *= scale;
    return lobes;
}

// All but what passes straight through.
vec3 scattered_share(Lobes lobes) {
    return lobes.diffuse + lobes.behind + lobes.specular + lobes.sheen + lobes.coat + lobes.hazy + lobes.bent;
}

// Without a branch (Duff et al. 2017).
mat3 frame_around(vec3 normal) {
    float side = normal.z < 0.0 ? -1.0 : 1.0, a = -1.0 / (side + normal.z), b = normal.x * normal.y * a;
    return mat3(1.0 + side * normal.x * normal.x * a, side * b, -side * normal.x,
                b, side + normal.y * normal.y * a, -normal.y, normal);
}

// The density of the directions that are reflected by the facets in view.
float ggx_density(vec3 normal, vec3 view, vec3 to_light, float roughness) {
    float alpha2 = width_for(roughness) * width_for(roughness), n_v = dot(normal, view);
    float spread = ggx_spread(normal, unit(to_light + view), alpha2);
    return alpha2 / (2.0 * PI * spread * spread * (n_v + sqrt(mix(n_v * n_v, 1.0, alpha2))));
}

#if ANISOTROPY
mat3 grain_frame(Shading surface) {
    vec3 along = unit(cross(surface.across_grain, surface.normal));
    return mat3(along, cross(surface.normal, along), surface.normal);
}

// No table holds what this lobe loses, so what it sends under the surface is folded back. Then it
// is its own density.
float grained_density(Shading surface, vec3 to_light) {
    mat3 frame = grain_frame(surface);
    vec3 widths = grain_widths(surface), light = to_light * frame, view = surface.view * frame;
    vec3 under = view + light * vec3(1.0, 1.0, -1.0);
    vec3 slopes = unit(view + light) / widths, folded = unit(under) / widths;
    vec2 spreads = max(vec2(dot(slopes, slopes), dot(folded, folded)), 1.0);
    return dot(vec2(1.0, step(0.0, under.z)), 1.0 / (spreads * spreads))
         / (2.0 * PI * widths.x * widths.y * (view.z + length(view * widths)));
}
#endif

float ggx_albedo(vec3 normal, vec3 view, float roughness) {
    return dot(tabulated(dot(normal, view), roughness).rg, vec2(1.0));
}

// The BSDF times the cosine, and the density with which `scatter` draws that direction.
vec4 scattered(Shading surface, Lobes lobes, vec3 to_light) {
    vec3 normal = surface.normal, view = surface.view;
    float cosine = dot(normal, to_light);
    vec4 sum = vec4(lobes.diffuse, lobes.of_diffuse) * (max(cosine, 0.0) / PI);
#if TRANSLUCENCY
    sum += vec4(lobes.behind, lobes.of_behind) * (max(-cosine, 0.0) / PI);
#endif
#if SPECULAR
    float edge = grazing(dot(view, unit(to_light + view))), kept = lobes.split.x + lobes.split.y;
    vec3 colour = shared_out(surface, mix(surface.f0, vec3(1.0), edge) * mix(vec3(kept), vec3(1.0), surface.f0),
                             mix(surface.base, vec3(1.0), edge) * mix(vec3(kept), vec3(1.0), surface.base)).specular;
    vec4 mirrored = vec4(colour * (ggx_lobe(normal, view, to_light, surface.roughness) * lobes.uncovered / kept),
                         lobes.of_specular * ggx_density(normal, view, to_light, surface.roughness));
#if ANISOTROPY
    if (surface.anisotropy > 0.0) mirrored = vec4(lobes.specular, lobes.of_specular) * grained_density(surface, to_light);
#endif
    if (cosine > 0.0) sum += mirrored;
#endif
#if TRANSMISSION
    vec3 image = reflect(to_light, normal);
    float lobe = ggx_lobe(normal, view, image, surface.haze) / ggx_albedo(normal, view, surface.haze);
    if (cosine < 0.0) sum += vec4(lobes.hazy * lobe, lobes.of_hazy * ggx_density(normal, view, image, surface.haze));
#endif
#if SHEEN
    sum.rgb += surface.sheen * (lobes.uncoated * sheen_lobe(surface, unit(to_light + view), max(cosine, 0.0), dot(normal, view)));
#endif
#if COAT
    normal = surface.coat_normal;
    float coat = ggx_lobe(normal, view, to_light, surface.coat_roughness) / ggx_albedo(normal, view, surface.coat_roughness);
    float density = ggx_density(normal, view, to_light, surface.coat_roughness);
    if (dot(normal, to_light) > 0.0 && cosine > 0.0) sum += vec4(vec3(lobes.coat * coat), lobes.of_coat * density);
#endif
    return sum;
}

// Visible normals, from a spherical cap (Dupuy and Benyoub 2023).
vec3 facet_in_view(mat3 frame, vec3 widths, vec3 view, float height, vec2 heading) {
    vec3 stretched = unit(view * frame * widths);
    float z = mix(1.0, -stretched.z, height);
    return frame * unit((vec3(sqrt(max(1.0 - z * z, 0.0)) * heading, z) + stretched) * widths);
}

struct Scatter {
    vec3 direction, weight;
    float density;  // 0 where no light sample could have found the direction.
};

// `ior` is the solid's, for the wavelength that the path carries.
Scatter scatter(Shading surface, Lobes lobes, Spot spot, vec2 pair, float ior) {
    // The first number chooses the lobe, and what is left of it the height.
    float behind_end = lobes.of_diffuse + lobes.of_behind, specular_end = behind_end + lobes.of_specular;
    float coat_end = specular_end + lobes.of_coat, hazy_end = coat_end + lobes.of_hazy;
    float pick = pair.x * (hazy_end + lobes.of_bent) * 0.9999999;
    vec2 span = pick < lobes.of_diffuse ? vec2(0.0, lobes.of_diffuse)
              : pick < behind_end ? vec2(lobes.of_diffuse, lobes.of_behind)
              : pick < specular_end ? vec2(behind_end, lobes.of_specular)
              : pick < coat_end ? vec2(specular_end, lobes.of_coat)
              : pick < hazy_end ? vec2(coat_end, lobes.of_hazy) : vec2(hazy_end, lobes.of_bent);
    float height = min((pick - span.x) / max(span.y, 1e-20), 0.9999999);
    vec2 heading = vec2(cos(2.0 * PI * pair.y), sin(2.0 * PI * pair.y));
    bool is_coat = COAT != 0 && pick >= specular_end && pick < coat_end;
    bool is_hazy = TRANSMISSION != 0 && pick >= coat_end && pick < hazy_end;
    bool is_behind = TRANSLUCENCY != 0 && pick >= lobes.of_diffuse && pick < behind_end;

    vec3 normal = surface.normal;
    float roughness = is_hazy ? surface.haze : surface.roughness;
#if COAT
    normal = is_coat ? surface.coat_normal : normal;
    roughness = is_coat ? surface.coat_roughness : roughness;
#endif
    mat3 frame = frame_around(normal);
    vec3 widths = vec3(vec2(width_for(roughness)), 1.0);
    Scatter result;
    result.direction = frame * vec3(sqrt(height) * heading, sqrt(1.0 - height));
    bool is_grained = false;
#if ANISOTROPY
    is_grained = surface.anisotropy > 0.0 && pick >= behind_end && pick < specular_end;
    if (is_grained) {
        frame = grain_frame(surface);
        widths = grain_widths(surface);
    }
#endif
#if SPECULAR || COAT || TRANSMISSION
    vec3 facet = facet_in_view(frame, widths, surface.view, height, heading);
    if (pick >= behind_end) result.direction = reflect(-surface.view, facet);
#endif
    bool is_under = dot(result.direction, normal) <= 0.0;
    if (is_behind || is_hazy || (is_grained && is_under)) result.direction = reflect(result.direction, normal);
    vec4 found = scattered(surface, lobes, result.direction);
    bool is_lost = (is_under && !is_grained) || (is_coat && dot(result.direction, surface.normal) <= 0.0);
    result.weight = is_lost ? vec3(0.0) : found.rgb / max(found.a, 1e-20);
    result.density = found.a;
    bool passes = is_behind || is_hazy;
#if SOLID && TRANSMISSION
    if (pick >= hazy_end) {
        vec3 inside = refract(-surface.view, facet, is_front ? 1.0 / ior : ior);
        // Schlick's formula wants the angle in the air, which on the way out is the wider one.
        float more = grazing(-dot(inside, facet)) - grazing(dot(surface.view, facet));
        passes = dot(inside, inside) > 0.0 && chance() >= more;
        result = Scatter(passes ? inside : result.direction, lobes.bent / max(lobes.of_bent, 1e-20), 0.0);
    }
#endif
    // Where the normal is not the triangle's, light may leave on the wrong side. It is not lost.
    if ((dot(result.direction, spot.face) < 0.0) != passes) {
        result.direction = reflect(result.direction, spot.face);
        result.density = 0.0;
    }
    return result;
}
