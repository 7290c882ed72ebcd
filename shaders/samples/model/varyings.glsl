// What surface.vert hands to surface.frag. Each defines VARYING as its own side.
#include "samples/model/vectors.glsl"

// The passes. viewer/sources/model/looks.py says what each is for.
#define LAYER -1
#define COLOUR 0
#define DEPTH 1
#define SHAPE 2
#define VEIL 3
#define LIST 4
#define PEEL 5
#define MERGE 6

#if LIT || PASS == SHAPE || PASS == LAYER
VARYING vec3 offset;  // From the camera, along the world's axes, in radii of the model.
#endif
#if HAS_NORMAL
VARYING vec3 vertex_normal;
#endif
#if HAS_TANGENT
VARYING vec4 vertex_tangent;
#endif
#if HAS_COLOUR
VARYING vec4 vertex_colour;
#endif
#ifdef UV_INPUTS
VARYING vec2 uv[UV_COUNT];  // One for each distinct pair of UV set and transform.
#endif
#if PASS >= LIST || VOLUME || PASS == LAYER
flat VARYING vec3 of_part;  // Its place in the order of drawing, the metres in its unit, its node.
#endif
