// Where a fisheye sees anything: within the unit circle, once a pixel is mapped.
uniform mat3 circle_from_pixel;

bool is_in_field(ivec2 pixel) {
    return length((circle_from_pixel * vec3(vec2(pixel) + 0.5, 1.0)).xy) <= 1.0;
}
