// A .cube file's tables: a curve for each channel, and then a cube.

uniform sampler2D lut_curves;  // in rows, since it may be longer than a texture is wide
uniform vec3 curves_low;
uniform vec3 curves_high;
uniform int curves_last;
uniform sampler3D lut_cube;
uniform vec3 cube_low;
uniform vec3 cube_high;
uniform int cube_last;
uniform mat3 ap1_from_rec709;  // both row by row
uniform mat3 rec709_from_ap1;

// Gives the way from the entry `first` to the next.
vec3 placed(vec3 value, vec3 low, vec3 high, int last, out ivec3 first) {
    vec3 position = clamp((value - low) / (high - low), 0.0, 1.0) * float(last);
    first = min(ivec3(position), last - 1);
    return position - vec3(first);
}

vec3 curves_at(ivec3 index) {
    int width = textureSize(lut_curves, 0).x;
    ivec3 row = index / width, column = index - row * width;
    return vec3(texelFetch(lut_curves, ivec2(column.r, row.r), 0).r,
                texelFetch(lut_curves, ivec2(column.g, row.g), 0).g,
                texelFetch(lut_curves, ivec2(column.b, row.b), 0).b);
}

vec3 through_lut(vec3 value) {
    ivec3 first;
    vec3 way;
#if LUT_CURVES
    way = placed(value, curves_low, curves_high, curves_last, first);
    value = mix(curves_at(first), curves_at(first + 1), way);
#endif
#if LUT_CUBE
    // Within a tetrahedron, so that greys are made of greys alone.
    way = placed(value, cube_low, cube_high, cube_last, first);
    ivec3 beats = ivec3(way.r >= way.g, way.g >= way.b, way.b > way.r);
    ivec3 longest = beats * (1 - beats.brg), not_shortest = max(beats, 1 - beats.brg);
    float most = max(way.r, max(way.g, way.b)), least = min(way.r, min(way.g, way.b));
    float middle = way.r + way.g + way.b - most - least;
    value = (1.0 - most) * texelFetch(lut_cube, first, 0).rgb
          + (most - middle) * texelFetch(lut_cube, first + longest, 0).rgb
          + (middle - least) * texelFetch(lut_cube, first + not_shortest, 0).rgb
          + least * texelFetch(lut_cube, first + 1, 0).rgb;
#endif
    return value;
}

// In ACEScct (Academy S-2016-001), where mid grey is 0.414 and 1 is 10 stops above it.
vec3 through_lut_in_log(vec3 exposed) {
    vec3 light = exposed * ap1_from_rec709;
    vec3 code = mix((log2(max(light, 1e-9)) + 9.72) / 17.52, 10.5402377 * light + 0.07290553,
                    lessThanEqual(light, vec3(0.0078125)));
    code = clamp(through_lut(code), -1.0, 2.0);
    light = mix(exp2(code * 17.52 - 9.72), (code - 0.07290553) / 10.5402377,
                lessThanEqual(code, vec3(0.15525114)));
    return light * rec709_from_ap1;
}
