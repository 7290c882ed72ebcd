// The picture, with the menu bar's grey above it and the panels' on its other sides.
uniform sampler2D picture;
uniform ivec2 corner;
uniform float panel_grey, menu_grey;

out vec4 result;

void main() {
    ivec2 at = ivec2(gl_FragCoord.xy) - corner, size = textureSize(picture, 0);
    ivec2 within = clamp(at, ivec2(0), size - 1);
    vec3 around = vec3(at.y >= size.y ? menu_grey : panel_grey);
    result = vec4(at == within ? texelFetch(picture, within, 0).rgb : around, 1.0);
}
