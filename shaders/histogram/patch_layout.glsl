// The means of the patches are stored as STRIPS strips of their grid, side by side. A software
// renderer draws 64 by 64 pixels on one thread, and so would leave its others idle.
const int STRIP_ROWS = GRID_SIDE / STRIPS;

ivec2 patch_stored_at(ivec2 texel) {
    return ivec2(texel.x % GRID_SIDE, texel.x / GRID_SIDE * STRIP_ROWS + texel.y);
}

ivec2 texel_of_patch(ivec2 place) {
    place = clamp(place, 0, GRID_SIDE - 1);
    return ivec2(place.y / STRIP_ROWS * GRID_SIDE + place.x, place.y % STRIP_ROWS);
}
