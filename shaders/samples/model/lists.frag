// Lays a sample's fragments over each other, nearest first, and empties its list.
#include "samples/model/layers.glsl"
#include "samples/model/lists.glsl"

layout(location = 0, index = 0) out vec4 light;
layout(location = 0, index = 1) out vec4 through;

vec3 order_of(Fragment fragment) {
    return vec3(fragment.depth, fragment.part, float(fragment.through_and_triangle.y >> 16));
}

vec3 through_of(Fragment fragment) {
    uvec2 words = fragment.through_and_triangle;
    return vec3(words.x & 0xFFFFu, words.x >> 16, words.y & 0xFFFFu) / THROUGH_STEPS;
}

void main() {
    uint head = heads[head_index()];
    if (head == 0u) discard;
    heads[head_index()] = 0u;
    light = vec4(0.0);
    through = vec4(1.0);
    vec3 last = vec3(-1.0);
    int left = 1;
    for (int layer = 0; layer < MAX_LAYERS && left > 0; ++layer) {
        vec3 nearest = vec3(2.0 * DEPTH_STEPS);
        uint chosen = head;
        left = -1;
        for (uint link = head; link != 0u; link = fragments[link - 1u].next) {
            vec3 order = order_of(fragments[link - 1u]);
            if (!comes_before(last, order)) continue;
            ++left;
            if (comes_before(order, nearest)) {
                nearest = order;
                chosen = link;
            }
        }
        if (left < 0) break;
        light.rgb += through.rgb * fragments[chosen - 1u].light;
        through.rgb *= through_of(fragments[chosen - 1u]);
        last = nearest;
    }
    Merged rest = Merged(vec4(0.0), vec3(0.0));
    for (uint link = left > 0 ? head : 0u; link != 0u; link = fragments[link - 1u].next) {
        Fragment fragment = fragments[link - 1u];
        if (!comes_before(last, order_of(fragment))) continue;
        Merged one = merging(fragment.light, through_of(fragment));
        rest = Merged(rest.light + one.light, rest.log_through + one.log_through);
    }
    light.rgb += through.rgb * light_of(rest);
    through.rgb *= exp(rest.log_through);
    light.a = opacity_of(through.rgb);
    through.a = 1.0 - light.a;
}
