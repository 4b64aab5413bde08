/** What the master and the shader agree on. */

/** The texture unit of the maps, which are the layers of one array. */
export const SHADOW_UNIT = 7;
/** The most maps in one ShadowedScene. */
export const MOST_MAPS = 24;
/** The number of OpenGL's lights. The buffer starts with a row for each: its first map, and its end. */
export const LIGHT_ROWS = 8;
/** A map's rows: its matrix from the room to clip space, and the width of a texel where w is 1. */
export const MAP_ROWS = 5;
/** The share of a map's width that is fitted. In the border around it, the next map takes over. */
export const FITTED_SHARE = 0.88;
