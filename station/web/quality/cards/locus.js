// Holds the outline of the CIE 1931 diagram, and converts a chromaticity to a colour for the screen.

/**
 * The spectral locus as [nm, x, y]: x = X / (X + Y + Z) and y likewise, from the colour-matching functions of the CIE's
 * 1931 2° standard observer, as colord 1.4.6 tabulates them. Where the locus is straight, few points are needed.
 */
export const LOCUS = [
    [380, 0.1741, 0.005], [420, 0.1714, 0.0051], [440, 0.1644, 0.0109], [450, 0.1566, 0.0177], [460, 0.144, 0.0297],
    [465, 0.1355, 0.0399], [470, 0.1241, 0.0578], [475, 0.1096, 0.0868], [480, 0.0913, 0.1327], [485, 0.0687, 0.2007],
    [490, 0.0454, 0.295], [495, 0.0235, 0.4127], [500, 0.0082, 0.5384], [505, 0.0039, 0.6548], [510, 0.0139, 0.7502],
    [515, 0.0389, 0.812], [520, 0.0743, 0.8338], [525, 0.1142, 0.8262], [530, 0.1547, 0.8059], [535, 0.1929, 0.7816],
    [540, 0.2296, 0.7543], [545, 0.2658, 0.7243], [550, 0.3016, 0.6923], [555, 0.3374, 0.6588], [560, 0.3731, 0.6245],
    [580, 0.5125, 0.4866], [600, 0.627, 0.3725], [620, 0.6915, 0.3083], [640, 0.719, 0.2809], [700, 0.7347, 0.2653],
];

const XYZ_TO_SRGB = [
    [3.2406, -1.5372, -0.4986],
    [-0.9689, 1.8758, 0.0415],
    [0.0557, -0.204, 1.057],
];

/**
 * Roughly how a chromaticity looks, to help the eye: what a screen cannot show is clipped.
 * @param {number} x
 * @param {number} y
 */
export function appearance(x, y) {
    const linear = XYZ_TO_SRGB.map(([a, b, c]) => Math.max(0, a * x + b * y + c * (1 - x - y)));
    return `rgb(${linear.map((part) => Math.round(255 * (part / Math.max(...linear)) ** (1 / 2.2))).join(" ")})`;
}
