// One factor for every channel of every target.
uniform float factor;

layout(location = 0) out vec4 results[OUTPUTS];

void main() {
    results[0] = vec4(factor);
#if OUTPUTS == 4
    results[1] = results[2] = results[3] = vec4(factor);
#endif
}
