// FLIP, second pass: every filter, across.
#include "common/tables.glsl"
#include FLIP_GLSL

uniform sampler2D grey_and_blue;
uniform sampler2D red;

layout(location = 0) out vec4 grey_and_red;
layout(location = 1) out vec4 blues;
layout(location = 2) out vec4 edge_and_point;
layout(location = 3) out vec4 smoothed;

vec4 narrow = vec4(0.0), wide = vec4(0.0), features = vec4(0.0);
vec2 bell = vec2(0.0);

void wide_tap(int i) {
    vec4 tap = table_at(grey_and_blue, ivec2(gl_FragCoord.xy) + ivec2(i, 0));
    narrow.xy += ACHROMATIC[i] * tap.xy;
    wide += vec4(BLUE_WIDE[i] * tap.zw, BLUE_NARROW[i] * tap.zw);
    features += vec4(EDGE[i] * tap.xy, POINT[i] * tap.xy);
    bell += SMOOTH[i] * tap.xy;
}

void narrow_tap(int i) {
    narrow.zw += RED_GREEN[i] * table_at(red, ivec2(gl_FragCoord.xy) + ivec2(i, 0)).xy;
}

void main() {
    EACH_WIDE(wide_tap);
    EACH_NARROW(narrow_tap);
    grey_and_red = narrow;
    blues = wide;
    edge_and_point = features;
    smoothed = vec4(bell, 0.0, 0.0);
}
