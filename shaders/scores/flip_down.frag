// FLIP, third pass: every filter, down, and then the error. Blending keeps the greatest.
#include "common/tables.glsl"
#include FLIP_GLSL

uniform sampler2D grey_and_red;
uniform sampler2D blues;
uniform sampler2D edge_and_point;
uniform sampler2D smoothed;

out vec4 result;

vec3 hunt_lab(vec3 opponents) {
    const float KNEE = 6.0 / 29.0;
    vec3 xyz = XYZ_FROM_RGB * clamp(RGB_FROM_OPPONENT * opponents, 0.0, 1.0);
    vec3 f = mix(xyz / (3.0 * KNEE * KNEE) + 4.0 / 29.0, pow(max(xyz, 1e-3), vec3(1.0 / 3.0)),
                 greaterThan(xyz, vec3(KNEE * KNEE * KNEE)));
    return (116.0 * f.y - 16.0) * vec3(1.0, 5.0 * (f.x - f.y), 2.0 * (f.y - f.z));
}

vec4 narrow = vec4(0.0), wide = vec4(0.0), across = vec4(0.0), down = vec4(0.0);

vec4 tap(sampler2D values, int i) {
    return table_at(values, ivec2(gl_FragCoord.xy) + ivec2(0, i));
}

void narrow_tap(int i) {
    narrow += vec2(ACHROMATIC[i], RED_GREEN[i]).xxyy * tap(grey_and_red, i);
}

void blue_tap(int i) {
    wide += vec2(BLUE_WIDE[i], BLUE_NARROW[i]).xxyy * tap(blues, i);
}

void feature_tap(int i) {
    across += SMOOTH[i] * tap(edge_and_point, i);
    down += vec2(EDGE[i], POINT[i]).xxyy * tap(smoothed, i).xyxy;
}

void main() {
    EACH_NARROW(narrow_tap);
    EACH_WIDE(blue_tap);
    EACH_FEATURE(feature_tap);

    vec2 blue = wide.xy + wide.zw;
    vec3 apart = hunt_lab(vec3(narrow.xz, blue.x)) - hunt_lab(vec3(narrow.yw, blue.y));
    float hyab = abs(apart.x) + length(apart.yz);
    float share = pow(max(hyab, 1e-30), 0.7) / LARGEST_DISTANCE;
    float colour = min(share * (0.95 / 0.4), 0.95 + (share - 0.4) * (0.05 / 0.6));

    vec4 strength = sqrt(across * across + down * down);
    vec2 lost = abs(strength.xz - strength.yw);
    float feature = sqrt(max(lost.x, lost.y) * sqrt(0.5));
    result = vec4(hyab > 0.0 ? pow(min(colour, 1.0), 1.0 - feature) : 0.0);
}
