// glTF's surface with its extensions: what it does to light from one direction, and from all.
#include "samples/model/latlong.glsl"

const float COAT_F0 = 0.04;

// By the cosine of the view and the roughness: GGX's albedo as f0 * red + green, and the sheen's.
uniform sampler2D reflectance;

struct Shading {
    vec3 view;  // Towards the camera.
    vec3 normal, smooth_normal;  // With the normal map, and without.
    vec3 base, f0;
    float metallic, roughness, specular, occlusion;
    float transmission, ior, haze, thickness_m, translucency;
    vec3 attenuation, translucency_colour;
    // The rest are set only where their extension is defined.
    float coat, coat_roughness, sheen_roughness, anisotropy, iridescence;
    vec3 coat_normal, sheen, across_grain, film_on_dielectric, film_on_metal;
};

// The shares of the light that go each way under the sheen and the coat.
struct Shares {
    vec3 specular;
    vec3 diffuse;
    vec3 scattered_through;
    vec3 passed;
};

float grazing(float cosine) {
    float away = clamp(1.0 - cosine, 0.0, 1.0);
    return away * away * away * away * away;
}

#include "samples/model/film.glsl"

vec3 tabulated(float cosine, float roughness) {
    vec2 side = vec2(textureSize(reflectance, 0));
    return textureLod(reflectance, (vec2(abs(cosine), roughness) * (side - 1.0) + 0.5) / side, 0.0).rgb;
}

// What one bounce among the microfacets loses comes out after more (Turquin 2019).
vec3 albedo(vec3 f0, vec2 split) {
    return (f0 * split.x + split.y) * (1.0 + f0 * (1.0 / (split.x + split.y) - 1.0));
}

// Given what the dielectric and the metal reflect.
Shares shared_out(Shading surface, vec3 dielectric, vec3 metal) {
    dielectric *= surface.specular;
#if IRIDESCENCE
    dielectric = mix(dielectric, surface.film_on_dielectric, surface.iridescence);
    metal = mix(metal, surface.film_on_metal, surface.iridescence);
#endif
    float entering = (1.0 - largest(dielectric)) * (1.0 - surface.metallic);
    float scattered = entering * (1.0 - surface.transmission);
    return Shares(
        mix(dielectric, metal, surface.metallic),
        surface.base * (scattered * (1.0 - surface.translucency)),
        surface.translucency_colour * surface.attenuation * (scattered * surface.translucency),
        surface.base * surface.attenuation * (entering * surface.transmission));
}

Shares shares_of_all_light(Shading surface) {
    vec2 split = tabulated(dot(surface.normal, surface.view), surface.roughness).rg;
    return shared_out(surface, albedo(surface.f0, split), albedo(surface.base, split));
}

#if SHEEN
float sheen_albedo(Shading surface, vec3 direction) {
    return tabulated(dot(surface.normal, direction), surface.sheen_roughness).b;
}

// The masking of Estevez and Kulla's fibres (2017). prefilter.py integrates the same.
float fibre_masking(float cosine, float alpha) {
    float smoothness = (1.0 - alpha) * (1.0 - alpha);
    vec3 abc = mix(vec3(21.5473, 3.82987, 0.19823), vec3(25.3245, 3.32435, 0.16801), smoothness);
    vec2 de = mix(vec2(-1.97760, -4.32054), vec2(-1.27393, -4.85967), smoothness);
    vec2 x = vec2(max(min(cosine, 1.0 - cosine), 1e-9), 0.5);
    vec2 fitted = abc.x / (1.0 + abc.y * pow(x, abc.zz)) + de.x * x + de.y;
    return exp(cosine < 0.5 ? fitted.x : 2.0 * fitted.y - fitted.x);
}

// Times the cosine.
float sheen_lobe(Shading surface, vec3 halfway, float n_l, float n_v) {
    float alpha = max(surface.sheen_roughness * surface.sheen_roughness, 0.01);
    vec3 tilt = cross(surface.normal, halfway);
    float sine_power = pow(clamp(dot(tilt, tilt), 1e-9, 1.0), 0.5 / alpha);
    float masking = 1.0 + fibre_masking(n_l, alpha) + fibre_masking(n_v, alpha);
    return n_l > 0.0 ? (2.0 + 1.0 / alpha) * sine_power / (8.0 * PI * masking * n_v) : 0.0;
}
#endif

#if COAT
float coat_albedo(Shading surface) {
    vec2 split = tabulated(dot(surface.coat_normal, surface.view), surface.coat_roughness).rg;
    return surface.coat * albedo(vec3(COAT_F0), split).x;
}
#endif

// The share that gets past the sheen and the coat.
float uncovered(Shading surface) {
    float share = 1.0;
#if SHEEN
    share *= 1.0 - largest(surface.sheen) * sheen_albedo(surface, surface.view);
#endif
#if COAT
    share *= 1.0 - coat_albedo(surface);
#endif
    return share;
}

float width_for(float roughness) {
    return max(roughness * roughness, 2e-3);  // Or a mirror shows no lamp.
}

float ggx_spread(vec3 normal, vec3 halfway, float alpha2) {
    vec3 tilt = cross(normal, halfway);  // More precise than 1 - n_h^2.
    float n_h = dot(normal, halfway);
    return max(dot(tilt, tilt) + alpha2 * n_h * n_h, alpha2);
}

// The distribution and the visibility of the specification's appendix B, times the cosine.
float ggx_lobe(vec3 normal, vec3 view, vec3 to_light, float roughness) {
    float n_l = clamp(dot(normal, to_light), 0.0, 1.0);
    float n_v = clamp(abs(dot(normal, view)), 1e-4, 1.0);
    float alpha2 = width_for(roughness) * width_for(roughness);
    float spread = ggx_spread(normal, unit(to_light + view), alpha2);
    float masking = n_l * sqrt(mix(n_v * n_v, 1.0, alpha2)) + n_v * sqrt(mix(n_l * n_l, 1.0, alpha2));
    return alpha2 * n_l / (2.0 * PI * spread * spread * masking);
}

#if ANISOTROPY
vec3 grain_widths(Shading surface) {
    float across = width_for(surface.roughness);
    return vec3(mix(across, 1.0, surface.anisotropy * surface.anisotropy), across, 1.0);
}

float grained_lobe(Shading surface, vec3 to_light) {
    mat3 frame = mat3(cross(surface.across_grain, surface.normal), surface.across_grain, surface.normal);
    vec3 widths = grain_widths(surface);
    vec3 light = to_light * frame, view = surface.view * frame, slopes = unit(light + view) / widths;
    float n_l = clamp(light.z, 0.0, 1.0), n_v = clamp(abs(view.z), 1e-4, 1.0);
    float spread = max(dot(slopes, slopes), 1.0);
    float masking = max(n_l * length(view * widths) + n_v * length(light * widths), 1e-9);
    return n_l / (2.0 * PI * widths.x * widths.y * spread * spread * masking);
}
#endif

// The BSDF times the cosine.
vec3 reflected_share(Shading surface, vec3 to_light) {
    vec3 halfway = unit(to_light + surface.view);
    float cosine = dot(surface.normal, to_light), n_l = clamp(cosine, 0.0, 1.0);
#if TRANSMISSION || TRANSLUCENCY  // Light from behind meets the facets that its image would.
    vec3 image = to_light - 2.0 * min(cosine, 0.0) * surface.normal;
    float edge = grazing(dot(surface.view, unit(image + surface.view)));
#else
    float edge = grazing(dot(surface.view, halfway));
#endif
    Shares shares = shared_out(surface, mix(surface.f0, vec3(1.0), edge), mix(surface.base, vec3(1.0), edge));
#if ANISOTROPY
    vec3 sum = shares.specular * grained_lobe(surface, to_light);
#else
    vec3 sum = shares.specular * ggx_lobe(surface.normal, surface.view, to_light, surface.roughness);
#endif
    sum += shares.diffuse * (n_l / PI);
#if TRANSLUCENCY
    sum += shares.scattered_through * (max(-cosine, 0.0) / PI);
#endif
#if TRANSMISSION
    if (cosine < 0.0) sum += shares.passed * ggx_lobe(surface.normal, surface.view, image, surface.haze);
#endif
#if SHEEN
    float taken = max(sheen_albedo(surface, surface.view), sheen_albedo(surface, to_light));
    float n_v = clamp(abs(dot(surface.normal, surface.view)), 1e-4, 1.0);
    sum = sum * (1.0 - largest(surface.sheen) * taken) + surface.sheen * sheen_lobe(surface, halfway, n_l, n_v);
#endif
#if COAT
    float coated = surface.coat * mix(COAT_F0, 1.0, grazing(abs(dot(surface.coat_normal, surface.view))));
    sum = mix(sum, vec3(ggx_lobe(surface.coat_normal, surface.view, to_light, surface.coat_roughness)), coated);
#endif
    return sum;
}
