// A fisheye or perspective picture, seen from where it was taken.
uniform sampler2D radiance;
uniform mat3 lens_from_world;
uniform mat3 shares_from_plane;
uniform float circle;
uniform float texels_per_radian;

in vec3 ray;
out vec4 colour;

void main() {
    vec3 direction = lens_from_world * normalize(ray);
    float sine = max(length(direction.xy), 1e-12), angle = atan(sine, direction.z);
    float radius = RADIUS;
    vec2 shares = (shares_from_plane * vec3(direction.xy * (radius / sine), 1.0)).xy;
    vec3 along_x = dFdx(direction), along_y = dFdy(direction);
    float step_squared = max(max(dot(along_x, along_x), dot(along_y, along_y)), 1e-20);
    float level = 0.5 * log2(step_squared * texels_per_radian * texels_per_radian);
    bool is_seen = angle < WIDEST_RAD && radius <= circle && shares == clamp(shares, 0.0, 1.0);
    colour = vec4(is_seen ? textureLod(radiance, shares, level).rgb : vec3(0.0), 1.0);
}
