// What the resolve makes of a sample before it weighs it.

uniform float knee;

#ifndef PROBE_WEIGHT
#define PROBE_WEIGHT (1.0 / 3.0)
#endif

// Past the knee the strongest channel approaches twice the knee, and the hue is kept.
vec3 compressed(vec3 colour) {
    float below = knee / max(max(colour.r, colour.g), max(colour.b, knee));
    return colour * (below * (2.0 - below));
}

// Alpha is the "probe": the mean of the positive components, never compressed. Once filtered it
// is negative only where the filter rings, and never because a sample was negative.
vec4 prepared(vec3 colour) {
    vec3 positive = max(colour, 0.0);
#if POSITIVE
    colour = positive;
#endif
#if COMPRESS
    colour = compressed(colour);
#endif
    return vec4(colour, dot(positive, vec3(PROBE_WEIGHT)));
}
