// Undoes the compression of samples.glsl, after filtering.
uniform sampler2D frame;
uniform float knee;

out vec4 result;

void main() {
    vec4 pixel = texelFetch(frame, ivec2(gl_FragCoord.xy), 0);
    float peak = max(pixel.r, max(pixel.g, pixel.b)) / knee;
    float headroom = 2.0 - peak;
    float factor = 1.0 / max(peak * headroom, 1e-30);
    // The probe is the linear result, which a compressed one passes only by overshooting. It also
    // takes over where too little headroom is left for float32 to expand.
    float linear = max(pixel.a / max(dot(max(pixel.rgb, 0.0), vec3(1.0 / 3.0)), 1e-38), 1.0);
    if (headroom < 1e-3) factor = linear;
    else if (pixel.a > 0.0) factor = min(factor, linear);
    result = vec4(peak > 1.0 ? pixel.rgb * factor : pixel.rgb, pixel.a);
}
